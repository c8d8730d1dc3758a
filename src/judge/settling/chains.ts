import type { Waits } from '../../core/options.js';
import { isOutstanding, type Entry, type Scope } from '../../core/scope.js';
import { followUps } from '../../host/async/follow-ups.js';
import { waitUntil } from '../../host/async/waiting.js';
import { isBrief } from './due.js';

/** A brief timer is due within a second. Twice that leaves room for the pauses to run short. */
const UNTIL_FIRED = { idle: 2000, busy: 0 };

/** For a timer that nobody has watched fire. */
export const hasBecomeChain = (timer: Entry): boolean =>
  timer.resource.hasRunOut?.() ? !timer.resource.hasFiredOnce?.() : timer.kind === 'timer' && !isBrief(timer);

/**
 * A poller that `afterAll` will stop looks like a one-shot timer until it fires and sets the next one.
 * So where a teardown is still to come, brief timers are watched before they are blamed.
 */
export async function withoutChains(suspects: Entry[], test: Scope, waits: Waits): Promise<Entry[]> {
  const timers = new Set(suspects.filter(isBrief));
  if (timers.size === 0) return suspects;

  // happy-dom sets a timer of its own after each that fires, which has no caller.
  const hasNextLink = (): boolean =>
    [...test.entries].some(
      (entry) => entry.isLate && entry.kind === 'timer' && isOutstanding(entry) && entry.origin.caller,
    );
  const isAtWork = (): boolean =>
    followUps.watched(test).length > 0 || [...test.entries].some(({ resource }) => resource.status() === 'busy');
  const hasGoneOff = (timer: Entry): boolean => !isOutstanding(timer) || !isBrief(timer);

  await waitUntil(
    () => [...timers].every(hasGoneOff),
    () => false,
    UNTIL_FIRED,
  );
  // One that is still there has re-armed itself with refresh().
  const oneShots = new Set([...timers].filter((timer) => !isOutstanding(timer)));
  if (oneShots.size > 0 && !hasNextLink()) await waitUntil(hasNextLink, isAtWork, waits);
  if (hasNextLink()) oneShots.clear();
  return suspects.filter((entry) => !timers.has(entry) || oneShots.has(entry));
}
