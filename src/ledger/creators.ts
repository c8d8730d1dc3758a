// A listener or a subscription is a leak only on something that outlives the test, so it matters who made that thing.
import type { Ownership } from './ownership.js';
import { NOBODY, type Scope } from './scope.js';

export class Creators {
  readonly #byObject = new WeakMap<object, Scope>();

  constructor(private readonly ownership: Ownership) {}

  note(object: object): void {
    this.#byObject.set(object, this.ownership.owner ?? NOBODY);
  }

  /** For what was there before the probes, such as `process`. */
  noteLongLived(object: object): void {
    this.#byObject.set(object, NOBODY);
  }

  forget(object: object): void {
    this.#byObject.delete(object);
  }

  /** False when its creation was not seen, since it may then have been made by this very test. */
  outlives(object: object, scope: Scope): boolean {
    const creator = this.#byObject.get(object);
    return creator !== undefined && creator !== scope && creator.parent !== scope;
  }
}
