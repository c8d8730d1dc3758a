import { clearTimeout, setTimeout } from 'node:timers';
import type { Description } from '../../core/resource.js';
import { delayOf, startOf, type Timer } from '../../host/built-ins/private-fields.js';
import type { Watch } from './watch.js';

export const describeInterval = (delay: number): Description => ({
  description: `interval, every ${delay} ms`,
  fix: 'Keep its handle and pass it to clearInterval().',
  form: 'interval',
});

// Fake timers replace these on the module, too.
const real = { setTimeout, clearTimeout };

/** How long it is until the timer fires. */
export function remainingOf(timer: Timer, { unowned }: Watch): number {
  const setNow = unowned(() => real.setTimeout(() => {}));
  real.clearTimeout(setNow);
  return startOf(timer) + delayOf(timer) - startOf(setNow);
}
