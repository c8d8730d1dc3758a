import type { Realm } from '../../../host/realms/realm.js';
import { types } from '../../../host/built-ins/unspied.js';
import { isClosed, type Entry } from '../../../core/scope.js';

/** A file that leaves more has the same few lines over and over. */
const MOST_TIMERS_KEPT = 100;

/** The world that Jest makes for one test file. Nothing here keeps it alive. */
export class Sandbox {
  /** Every function of the file leads to this, so it lives exactly as long as the sandbox. */
  readonly functionPrototype: WeakRef<object>;
  /** The timers that the file left, unref'd or not. One that goes on running keeps its own entry alive. */
  readonly #timers: WeakRef<Entry>[] = [];

  /** When the next file began, by `performance.now()`. */
  finishedAt = Infinity;

  constructor(realm: Realm) {
    this.functionPrototype = new WeakRef(realm.Function.prototype);
  }

  get isAlive(): boolean {
    return this.functionPrototype.deref() !== undefined;
  }

  get timers(): Entry[] {
    return this.#timers.flatMap((reference) => reference.deref() ?? []).filter((timer) => !isClosed(timer));
  }

  noteLeft(entries: Entry[]): void {
    const timers = entries.filter((entry) => entry.resource.kind === 'timer' && !isClosed(entry));
    for (const timer of timers.slice(0, MOST_TIMERS_KEPT - this.#timers.length)) this.#timers.push(new WeakRef(timer));
  }

  /** Whether the file's code made this function. */
  hasMade(value: unknown): boolean {
    return typeof value === 'function' && this.hasMadeObject(value);
  }

  hasMadeObject(value: object): boolean {
    const functionPrototype = this.functionPrototype.deref();
    if (!functionPrototype || types.isProxy(value)) return false;
    return Object.prototype.isPrototypeOf.call(Object.getPrototypeOf(functionPrototype), value);
  }
}
