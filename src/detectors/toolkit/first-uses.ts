// A custom environment, or a setup file that is listed first, runs before the entry. A pool or client that it made is
// recognised when it is first used.
import { NOBODY } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { captureStack } from '../../host/stacks/capture.js';
import type { Call } from './call.js';

/** A class that extends one of Node's belongs to Node's realm, but its methods belong to the realm that loaded it. */
function methodOf(object: object): object {
  if (typeof object === 'function') return object;
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (!prototype) return object;
  const methods = Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([name, { value }]) =>
    name !== 'constructor' && typeof value === 'function' ? (value as object) : [],
  );
  return methods[0] ?? methodOf(prototype);
}

export class FirstUses {
  /** Those whose owner has been decided, be it nobody. */
  readonly #accountedFor = new WeakSet<object>();

  /** Called as a pool or client is made. */
  noteMade(made: object): void {
    if (ownership.owner || context.get() === NOBODY) this.#accountedFor.add(made);
  }

  /** Stands in for the call that made it, the first time that something made before the entry is used. */
  take(used: object): Call | undefined {
    if (this.#accountedFor.has(used)) return undefined;
    const { scope, surroundings } = ownership.file ?? {};
    if (!surroundings) return undefined;
    this.#accountedFor.add(used);
    return {
      owner: surroundings.isFilesObject(methodOf(used)) ? scope : undefined,
      origin: captureStack(),
    };
  }
}
