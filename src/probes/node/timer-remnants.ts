// What follows from a timeout that its file has left behind. Nobody answers for it, and it is never cleared.
import type { Origin } from '../../ledger/origin.js';
import { Scope } from '../../ledger/scope.js';
import type { Watch } from '../toolkit/watch.js';

export const placeOf = ({ caller }: Origin): string | undefined =>
  caller && `${caller.file}:${caller.site.getPosition()}`;

export class Remnant extends Scope {
  /** Which of its timers are unref'd. A `repeat` is set from the same line as an earlier one, after the run. */
  unrefs: 'none' | 'repeats' | 'all' = 'none';
  readonly #places = new Set<string | undefined>();

  constructor() {
    super('remnant');
  }

  noteTimer(watch: Watch, timer: NodeJS.Timeout | NodeJS.Immediate): void {
    if (this.unrefs === 'all' || (this.unrefs === 'repeats' && this.#isRepeat(watch))) timer.unref();
  }

  #isRepeat(watch: Watch): boolean {
    return watch.ledger.ownership.isRunOver && this.#places.size === this.#places.add(placeOf(watch.capture())).size;
  }
}
