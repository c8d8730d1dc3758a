// Gives suspects time to close. Time is counted in the pauses asked for, never read from a clock, so a blocked event
// loop or a slow machine uses up none of it.
import { context } from '../ledger/context.js';
import type { Entry } from '../ledger/resource.js';
import { NOBODY } from '../ledger/scope.js';
import type { Settings } from '../options.js';
import { nextTurn, sleep } from '../unmocked.js';
import { isWorkInFlight, whileSettling } from './activity.js';

const LONGEST_PAUSE_MS = 32;

export const pause = (ms: number): Promise<void> => context.run(NOBODY, () => (ms === 0 ? nextTurn() : sleep(ms)));

/** Polls with back-off until `isDone`, or until the waits are used up. */
export function waitUntil(isDone: () => boolean, isBusy: () => boolean, waits: Settings['waits']): Promise<void> {
  return whileSettling(async () => {
    let idleMs = 0;
    let busyMs = 0;
    for (let ms = 0; ; ms = Math.min(LONGEST_PAUSE_MS, ms * 2 || 1)) {
      await pause(ms);
      if (isDone()) return;
      if (busyMs < waits.busy && (isBusy() || isWorkInFlight())) {
        busyMs += ms;
        idleMs = 0;
      } else {
        idleMs += ms;
        if (idleMs >= waits.idle) return;
      }
    }
  });
}

/** The suspects that are still there after their time. With none to begin with, it waits for nothing. */
export async function settle(findSuspects: () => Entry[], waits: Settings['waits']): Promise<Entry[]> {
  let suspects = findSuspects();
  if (suspects.length > 0) {
    await waitUntil(
      () => {
        suspects = findSuspects();
        for (const { resource } of suspects) resource.suspect?.();
        return suspects.length === 0;
      },
      // One busy suspect buys time for all: the query that is running may end by releasing the others.
      () => suspects.some(({ resource }) => resource.status() === 'busy'),
      waits,
    );
  }
  return suspects;
}
