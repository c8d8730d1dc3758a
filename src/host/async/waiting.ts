// Time is counted in the pauses asked for, never read from a clock, so a blocked event loop or a slow machine uses up
// none of it.
import type { Waits } from '../../core/options.js';
import { timed, timedWait } from '../costs.js';
import { context } from './context.js';
import { workInFlight } from './work-in-flight.js';

const LONGEST_PAUSE_MS = 32;

let waitsUnderWay = 0;

/** Detectors can afford more detail while a verdict waits. */
export const isSettling = (): boolean => waitsUnderWay > 0;

interface Pace {
  longestPauseMs?: number;
  /** Such a pause counts in full, and takes one turn of the event loop. */
  isPauseNeedless?(): boolean;
  /** Tests run meanwhile, and must not pay for the detail of a wait. */
  isInBackground?: boolean;
}

/** Polls with back-off until `isDone`, or until the waits are used up. */
export async function waitUntil(
  isDone: () => boolean,
  isBusy: () => boolean,
  waits: Waits,
  { longestPauseMs = LONGEST_PAUSE_MS, isPauseNeedless, isInBackground = false }: Pace = {},
): Promise<void> {
  if (!isInBackground) waitsUnderWay += 1;
  try {
    let idleMs = 0;
    let busyMs = 0;
    for (let ms = 0; ; ms = Math.min(longestPauseMs, ms * 2 || 1)) {
      const pause = context.pause(isPauseNeedless?.() ? 0 : ms);
      await (isInBackground ? pause : timedWait(pause));
      if (timed('verdicts', isDone)()) return;
      if (busyMs < waits.busy && (isBusy() || workInFlight.list().length > 0)) {
        busyMs += ms;
        idleMs = 0;
      } else {
        idleMs += ms;
        if (idleMs >= waits.idle) return;
      }
    }
  } finally {
    if (!isInBackground) waitsUnderWay -= 1;
  }
}

/** No timeout is shorter than these pauses, so each one that is set meanwhile is seen by `isDone`. */
export const watchClosely = (isDone: () => boolean, { busy }: Waits): Promise<void> =>
  waitUntil(isDone, () => true, { busy, idle: 0 }, { longestPauseMs: 1 });
