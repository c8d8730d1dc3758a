// What follows from a timeout that its file has left behind. Nobody answers for it, and it is never cleared.
import type { Origin } from '../../ledger/origin.js';
import { NOBODY, Scope } from '../../ledger/scope.js';
import type { Watch } from '../toolkit/watch.js';

export const placeOf = ({ caller }: Origin): string | undefined =>
  caller && `${caller.file}:${caller.site.getPosition()}`;

export class Remnant extends Scope {
  /** Which of its timers are unref'd. A repeat is set from the same line as an earlier one, after the run. */
  unrefs: 'none' | 'repeats' | 'all' = 'none';

  constructor() {
    super('remnant');
  }
}

export class Remnants {
  /** Where the timeouts were set that are left to run out. A heartbeat's next one follows from a reply instead. */
  readonly places = new Set<string | undefined>();
  readonly #placesAfterRun = new Set<string | undefined>();

  constructor(private readonly watch: Watch) {}

  /** For a new timer that has no owner. */
  noteTimer(timer: NodeJS.Timeout | NodeJS.Immediate): void {
    const { context, ownership } = this.watch.ledger;
    const scope = context.get();
    const unrefs = scope instanceof Remnant ? scope.unrefs : 'none';
    if (unrefs === 'all') return void timer.unref();
    if (!ownership.isRunOver || this.places.size === 0 || scope === NOBODY || !('refresh' in timer)) return;
    const place = placeOf(this.watch.capture());
    if (place === undefined || (unrefs === 'none' && !this.places.has(place))) return;
    if (this.#placesAfterRun.has(place)) timer.unref();
    this.#placesAfterRun.add(place);
  }
}
