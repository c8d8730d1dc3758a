// What leakproof may touch. A wrong report costs a minute and a wrong ROLLBACK costs rows, so it acts only on a failure
// or on a leak that the baseline lists. Nothing else decides this: a detector only says how.
import { isOutstanding, type Borrowed, type Entry } from '../core/scope.js';
import { ownership } from '../host/async/ownership.js';
import { classify, wouldFail, type Policy } from '../judge/judge.js';
import { isOpen } from '../judge/settling/suspects.js';

export const mayTouch = (entry: Entry, policy: Policy): boolean => isOutstanding(entry) && wouldFail(entry, policy);

/** It may be unref'd once the run is over. In `warn` mode nothing at all is touched. */
export const isNoted = (entry: Entry, policy: Policy): boolean =>
  policy.mode === 'fail' && isOutstanding(entry) && classify(entry, policy).level === 'note';

/** A checkout and what is left on it go as one, so they are listed only if all of them may be touched. */
export function touchableUnder(loan: Borrowed, open: Entry[], policy: Policy): Entry[] {
  const entries = open.filter((entry) => entry.resource.loan?.() === loan && isOpen(entry, policy));
  return entries.every((entry) => wouldFail(entry, policy)) ? entries : [];
}

/** Whether something that outlives the file may be using what the file has opened. */
export const isWithinReach = (): boolean => ownership.file?.surroundings?.canReachFile() === true;

/** It fires once, and may be about to save something. */
export const isTimeout = ({ kind, resource }: Entry): boolean =>
  kind === 'timer' && (resource.durationMs !== undefined || resource.mayRearm?.() === true);
