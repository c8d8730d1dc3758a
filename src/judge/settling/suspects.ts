// Which of the open entries a verdict is about.
import { hasTrait } from '../../core/kinds.js';
import type { Settings } from '../../core/options.js';
import { isOutstanding, type Entry } from '../../core/scope.js';
import { classify, isWatched, wouldFail, type Policy } from '../judge.js';

export const isOpen = (entry: Entry, policy: Policy): boolean => isWatched(entry.kind, policy) && isOutstanding(entry);

export function isWorthWaitingFor(entry: Entry, policy: Policy): boolean {
  const { level, isLeak } = classify(entry, policy);
  return isLeak && level !== 'off';
}

export const isSuspect = (entry: Entry, policy: Policy): boolean =>
  isOpen(entry, policy) && isWorthWaitingFor(entry, policy);

/**
 * A timeout that is too long for the wait, and was still pending when the test had unmounted all. Rendering takes so
 * long that it would be luck whether it runs out before its verdict.
 */
export const outlivesComponents = (entry: Entry, settings: Settings): boolean =>
  entry.isStillMounted === false &&
  (entry.resource.durationMs ?? 0) > settings.waits.idle &&
  isSuspect(entry, settings) &&
  entry.openedBy === 'project';

/** No test waits for it, and it is due when the file ends, by when much of it has gone. */
export function isHousekeeping(entry: Entry, policy: Policy): boolean {
  if (!isOpen(entry, policy)) return false;
  const { rule, isLeak } = classify(entry, policy);
  return rule.option === 'housekeeping' && !isLeak;
}

const harmsOthers = ({ kind }: Entry): boolean => hasTrait(kind, 'starves') || kind === 'session';

/** What earlier tests still have open and is allowed, known or warned of, or else harms others before it is due. */
export function findTolerated(open: Entry[], policy: Policy): Entry[] {
  const isTolerated = (entry: Entry): boolean =>
    entry.isKnown || !wouldFail(entry, policy) || (entry.owner.entries.has(entry) && harmsOthers(entry));
  return open.filter(
    (entry) =>
      entry.owner.test?.hasEnded && isOpen(entry, policy) && !isHousekeeping(entry, policy) && isTolerated(entry),
  );
}
