// Gives suspects time to close. Time is counted in the pauses asked for, never read from a clock, so a blocked event
// loop or a slow machine uses up none of it.
import { context } from '../ledger/context.js';
import type { Entry } from '../ledger/entry.js';
import { NOBODY } from '../ledger/scope.js';
import type { Settings } from '../engine/parse-options.js';
import { nextTurn, sleep } from '../platform/unmocked.js';
import { whileSettling, workInFlight } from '../ledger/work-in-flight.js';
import type { Gap } from '../ledger/follow-ups.js';
import { watchOtherThreads } from '../platform/other-threads.js';

const LONGEST_PAUSE_MS = 32;
/** Most suspects are gone by then, and never pay for reading CPU time. */
const POLLS_BEFORE_THREADS = 5;

export const pause = (ms: number): Promise<void> => context.run(NOBODY, () => (ms === 0 ? nextTurn() : sleep(ms)));

/** Polls with back-off until `isDone`, or until the waits are used up. */
export function waitUntil(
  isDone: () => boolean,
  isBusy: () => boolean,
  waits: Settings['waits'],
  longestPauseMs = LONGEST_PAUSE_MS,
): Promise<void> {
  return whileSettling(async () => {
    let idleMs = 0;
    let busyMs = 0;
    for (let ms = 0; ; ms = Math.min(longestPauseMs, ms * 2 || 1)) {
      await pause(ms);
      if (isDone()) return;
      if (busyMs < waits.busy && (isBusy() || workInFlight().length > 0)) {
        busyMs += ms;
        idleMs = 0;
      } else {
        idleMs += ms;
        if (idleMs >= waits.idle) return;
      }
    }
  });
}

/** No timeout is shorter than these pauses, so each one that is set meanwhile is seen by `isDone`. */
export const watchClosely = (isDone: () => boolean, { busy }: Settings['waits']): Promise<void> =>
  waitUntil(isDone, () => true, { busy, idle: 0 }, 1);

/** Looks again at each owner that is still polling, just when its next timeout is set. */
async function catchPollers(gaps: Gap[], findSuspects: () => Entry[], waits: Settings['waits']): Promise<Entry[]> {
  const caught: Entry[] = [];
  const awaited = new Set(gaps);
  await watchClosely(() => {
    for (const gap of awaited) {
      if (gap.isAtWork) continue;
      awaited.delete(gap);
      caught.push(...findSuspects().filter(({ owner }) => owner === gap.owner));
    }
    return awaited.size === 0;
  }, waits);
  const missed = new Set([...awaited].map(({ owner }) => owner));
  return [...caught, ...findSuspects().filter(({ owner }) => missed.has(owner))];
}

/** The suspects that are still there after their time. With none and no gap to begin with, it waits for nothing. */
export async function settle(
  findSuspects: () => Entry[],
  findGaps: () => Gap[],
  waits: Settings['waits'],
): Promise<Entry[]> {
  let suspects = findSuspects();
  let gaps = findGaps();
  if (suspects.length + gaps.length === 0) return suspects;
  let polls = 0;
  let haveThreadsWorked: (() => boolean) | undefined;
  let wereThreadsBusy = false;
  await waitUntil(
    () => {
      // Only the pause is measured, since looking at many suspects keeps the collector's threads busy.
      wereThreadsBusy = haveThreadsWorked?.() ?? false;
      suspects = findSuspects();
      gaps = findGaps();
      for (const { resource } of suspects) resource.suspect?.();
      polls += 1;
      if (polls >= POLLS_BEFORE_THREADS) haveThreadsWorked = watchOtherThreads();
      return suspects.length + gaps.length === 0;
    },
    // One busy suspect buys time for all: the query that is running may end by releasing the others.
    () => wereThreadsBusy || gaps.length > 0 || suspects.some(({ resource }) => resource.status() === 'busy'),
    waits,
  );
  const polling = gaps.filter(({ rounds }) => rounds > 1);
  if (polling.length === 0) return suspects;
  const pollers = new Set(polling.map(({ owner }) => owner));
  const caught = await catchPollers(polling, findSuspects, waits);
  const stillOpen = new Set(findSuspects());
  return [...suspects.filter((entry) => !pollers.has(entry.owner) && stillOpen.has(entry)), ...caught];
}
