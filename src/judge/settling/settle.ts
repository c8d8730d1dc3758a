// Gives suspects time to close.
import type { Settings, Waits } from '../../core/options.js';
import { droppableOf, type Entry } from '../../core/scope.js';
import type { FollowUp } from '../../host/async/follow-ups.js';
import { watchOtherThreads } from '../../host/async/other-threads.js';
import { waitUntil, watchClosely } from '../../host/async/waiting.js';
import type { Haste } from './haste.js';
import { isHousekeeping, isSuspect, isWorthWaitingFor } from './suspects.js';

/** Most suspects are gone by then, and never pay for reading CPU time. */
const POLLS_BEFORE_THREADS = 5;

/** Looks again at each owner that is still polling, just when its next timeout is set. */
async function catchPollers(polling: FollowUp[], findSuspects: () => Entry[], waits: Waits): Promise<Entry[]> {
  const caught: Entry[] = [];
  const awaited = new Set(polling);
  await watchClosely(() => {
    for (const followUp of awaited) {
      if (followUp.isAtWork) continue;
      awaited.delete(followUp);
      caught.push(...findSuspects().filter(({ owner }) => owner === followUp.owner));
    }
    return awaited.size === 0;
  }, waits);
  const missed = new Set([...awaited].map(({ owner }) => owner));
  return [...caught, ...findSuspects().filter(({ owner }) => missed.has(owner))];
}

export interface Due {
  /** They are listed anew at each poll, since closing one thing can open another. */
  listEntries(): Entry[];
  listFollowUps?(): FollowUp[];
  chooseHaste?(suspects: Entry[]): Haste;
  /** Whether these can have the rest of their time while later tests run. */
  handOver?(suspects: Entry[]): boolean;
  /** A later collection tells which of them were garbage. */
  leavesGarbage?: boolean;
}

/** The leaks that are still there after their time. With no suspect and no follow-up, it waits for nothing. */
export async function settle(due: Due, settings: Settings): Promise<Entry[]> {
  const { listEntries, listFollowUps, chooseHaste, handOver, leavesGarbage } = due;
  const { waits } = settings;
  const findSuspects = (): Entry[] => listEntries().filter((entry) => isSuspect(entry, settings));
  const findFollowUps = (): FollowUp[] =>
    listFollowUps?.().filter(({ timeout }) => isWorthWaitingFor(timeout, settings)) ?? [];
  // A library's own short wait may end by closing a suspect.
  const isHelpUnderWay = (): boolean =>
    listEntries().some((entry) => entry.resource.status() === 'busy' && isHousekeeping(entry, settings));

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
      if (suspects.length > 0 && followUps.length === 0 && handOver?.(suspects)) return true;
      for (const entry of suspects) if (!leavesGarbage || droppableOf(entry).length === 0) entry.resource.suspect?.();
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
  const caught = await catchPollers(polling, findSuspects, waits);
  const stillOpen = new Set(findSuspects());
  return [...suspects.filter((entry) => !pollers.has(entry.owner) && stillOpen.has(entry)), ...caught];
}
