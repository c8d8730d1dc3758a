// What follows from a timeout that its file has left behind. Nobody answers for it, and it is never cleared.
import { callSiteOf, type Origin } from '../../core/origin.js';
import { NOBODY, Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { callbackOf } from '../../host/built-ins/private-fields.js';
import type { Watch } from '../toolkit/watch.js';

export const placeOf = ({ caller }: Origin): string | undefined => caller && callSiteOf(caller);

/** Stands in for the scope of code that a file runs on import, which has none. */
const realmOf = (timer: NodeJS.Timeout): object => Object.getPrototypeOf(callbackOf(timer) ?? timer) as object;

type Place = string | undefined;

export class Remnant extends Scope {
  /** Which of its timers are unref'd. A repeat is set from the same line as an earlier one, after the run. */
  unrefs: 'none' | 'repeats' | 'all' = 'none';

  constructor() {
    super('remnant');
  }
}

export class Remnants {
  /** A loop that awaits its timeout goes on in its owner's scope, where only its line tells it from other code. */
  readonly #byOwner = new WeakMap<object, Map<Place, Remnant>>();
  /** Of the timeouts that are left to run out. A heartbeat's next one follows from a reply, in any scope. */
  readonly #places = new Set<Place>();
  readonly #placesAfterRun = new Set<Place>();

  constructor(private readonly watch: Watch) {}

  leave(remnant: Remnant, timer: NodeJS.Timeout, owner: Scope, origin: Origin, rearms: boolean): void {
    const place = placeOf(origin);
    if (place === undefined) return;
    for (const key of owner.test || owner.kind === 'run' ? [owner] : [owner, realmOf(timer)])
      this.#byOwner.set(key, (this.#byOwner.get(key) ?? new Map<Place, Remnant>()).set(place, remnant));
    if (remnant.unrefs === 'repeats') this.#places.add(place);
    if (rearms) this.#placesAfterRun.add(place);
  }

  /** For each new timeout. Tells whether it follows from one that was left behind. */
  claim(timer: NodeJS.Timeout): boolean {
    const scope = context.get();
    let known: Place;
    const place = (): Place => (known ??= placeOf(this.watch.capture()));
    const remnant = scope instanceof Remnant ? scope : this.#byOwner.get(scope ?? realmOf(timer))?.get(place());
    if (remnant?.unrefs === 'all') timer.unref();
    else if (ownership.isRunOver && this.#places.size > 0 && scope !== NOBODY && place() !== undefined) {
      if (remnant?.unrefs !== 'repeats' && !this.#places.has(place())) return remnant !== undefined;
      if (this.#placesAfterRun.has(place())) timer.unref();
      this.#placesAfterRun.add(place());
    }
    return remnant !== undefined;
  }
}
