// Gives suspects time to close.
import type { Waits } from '../core/options.js';
import { watchOtherThreads } from '../host/async/other-threads.js';
import type { FollowUp } from '../host/async/follow-ups.js';
import type { Ledger } from '../core/ledger.js';
import type { Entry } from '../core/scope.js';
import type { Haste } from './haste.js';
import { waitUntil, watchClosely } from './waiting.js';

/** Most suspects are gone by then, and never pay for reading CPU time. */
const POLLS_BEFORE_THREADS = 5;

/** Looks again at each owner that is still polling, just when its next timeout is set. */
async function catchPollers(
  ledger: Ledger,
  followUps: FollowUp[],
  findSuspects: () => Entry[],
  waits: Waits,
): Promise<Entry[]> {
  const caught: Entry[] = [];
  const awaited = new Set(followUps);
  await watchClosely(
    ledger,
    () => {
      for (const followUp of awaited) {
        if (followUp.isAtWork) continue;
        awaited.delete(followUp);
        caught.push(...findSuspects().filter(({ owner }) => owner === followUp.owner));
      }
      return awaited.size === 0;
    },
    waits,
  );
  const missed = new Set([...awaited].map(({ owner }) => owner));
  return [...caught, ...findSuspects().filter(({ owner }) => missed.has(owner))];
}

/** The suspects that are still there after their time. With none and no follow-up to begin with, it waits for nothing. */
export async function settle(
  ledger: Ledger,
  findSuspects: () => Entry[],
  findFollowUps: () => FollowUp[],
  waits: Waits,
  isHelpUnderWay: () => boolean,
  chooseHaste?: (suspects: Entry[]) => Haste,
): Promise<Entry[]> {
  let suspects = findSuspects();
  let followUps = findFollowUps();
  if (suspects.length + followUps.length === 0) return suspects;
  let polls = 0;
  let haveThreadsWorked: (() => boolean) | undefined;
  let wereThreadsBusy = false;
  let haste: Haste | undefined;
  let pace: Haste['pace'];
  // One busy suspect buys time for all: the query that is running may end by releasing the others.
  const isAnyAtWork = (): boolean =>
    followUps.length > 0 || suspects.some(({ resource }) => resource.status() === 'busy') || isHelpUnderWay();
  await waitUntil(
    ledger,
    () => {
      // Only the pause is measured, since looking at many suspects keeps the collector's threads busy.
      wereThreadsBusy = haveThreadsWorked?.() ?? false;
      suspects = findSuspects();
      followUps = findFollowUps();
      polls += 1;
      if (!haste && suspects.length > 0) {
        haste = chooseHaste?.(suspects);
        if (polls === 1 && followUps.length === 0) pace = haste?.pace;
      }
      if (pace === 'no wait') return true;
      for (const { resource } of suspects) resource.suspect?.();
      // A detector may have asked its server.
      if (pace && isAnyAtWork()) pace = undefined;
      // Something that is closing still gets the first few pauses, which come to 7 ms.
      if (!pace && (polls >= POLLS_BEFORE_THREADS - 1 || !isAnyAtWork()) && haste?.isOutOfTime()) pace = 'no pauses';
      if (polls >= POLLS_BEFORE_THREADS && !pace) haveThreadsWorked = watchOtherThreads();
      return suspects.length + followUps.length === 0;
    },
    () => wereThreadsBusy || isAnyAtWork(),
    waits,
    { isPauseNeedless: () => pace !== undefined },
  );
  const polling = followUps.filter(({ rounds }) => rounds > 1);
  if (polling.length === 0) return suspects;
  const pollers = new Set(polling.map(({ owner }) => owner));
  const caught = await catchPollers(ledger, polling, findSuspects, waits);
  const stillOpen = new Set(findSuspects());
  return [...suspects.filter((entry) => !pollers.has(entry.owner) && stillOpen.has(entry)), ...caught];
}
