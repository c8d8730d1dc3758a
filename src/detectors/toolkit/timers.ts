import { clearTimeout, setTimeout } from 'node:timers';
import type { Description } from '../../core/resource.js';
import { delayOf, startOf, type Timer } from '../../host/built-ins/private-fields.js';
import type { Watch } from './watch.js';

export const describeInterval = (delay: number): Description => ({
  description: `interval, every ${delay} ms`,
  fix: 'Keep its handle and pass it to clearInterval().',
  form: 'interval',
});

/** A single frame fires while the verdict waits, so one that is reported was requested by another. */
export const FRAME_LOOP: Description = {
  description: 'animation-frame loop',
  fix: 'Keep the latest id from requestAnimationFrame() and pass it to cancelAnimationFrame().',
  form: 'animation frame',
};

/** Vitest leaves Node's own functions in place, and fake timers put theirs there. */
export const isJsdomsTimer = (source: string): boolean => source.includes('timerInitializationSteps');

// Fake timers replace these on the module, too.
const real = { setTimeout, clearTimeout };

/** How long it is until the timer fires. */
export function remainingOf(timer: Timer, { unowned }: Watch): number {
  const setNow = unowned(() => real.setTimeout(() => {}));
  real.clearTimeout(setNow);
  return startOf(timer) + delayOf(timer) - startOf(setNow);
}
