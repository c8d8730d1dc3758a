// A listener or a subscription is a leak only on something that outlives the test, so it matters who made that thing.
import { NOBODY, type Scope } from '../../core/scope.js';
import { ownership } from '../../host/async/ownership.js';

export class Creators {
  readonly #byObject = new WeakMap<object, Scope>();
  readonly #starters = new WeakMap<object, Scope>();
  readonly #madeInSetUp = new WeakSet<object>();

  note(object: object): void {
    const owner = ownership.owner ?? NOBODY;
    this.#byObject.set(object, owner);
    if (owner.isSettingUp) this.#madeInSetUp.add(object);
  }

  /** Called as a server listens or a client connects. */
  noteStart(object: object): void {
    if (!this.#starters.has(object)) this.#starters.set(object, ownership.owner ?? NOBODY);
  }

  /** The first test to need it may start what the file shares, and give it the listeners that it keeps for life. */
  wasFirstStartedBy(object: object, scope: Scope): boolean {
    return this.#starters.get(object) === scope;
  }

  /** Made by a `beforeEach` hook of this test, and so replaced for the next. */
  isFixtureOf(object: object, test: Scope): boolean {
    return this.#madeInSetUp.has(object) && this.#byObject.get(object) === test;
  }

  /** For what was there before the detectors, such as `process`. */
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
