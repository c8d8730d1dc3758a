// A listener or a subscription is a leak only on something that outlives the test, so it matters who made that thing.
import { currentOwner } from './owners.js';
import { NOBODY, type Scope } from './scope.js';

const creators = new WeakMap<object, Scope>();

export function noteCreation(object: object): void {
  creators.set(object, currentOwner() ?? NOBODY);
}

export function forgetCreation(object: object): void {
  creators.delete(object);
}

/** For what was there before the probes, such as `process`. */
export function noteLongLived(object: object): void {
  creators.set(object, NOBODY);
}

/** False when its creation was not seen, since it may then have been made by this very test. */
export function outlives(object: object, scope: Scope): boolean {
  const creator = creators.get(object);
  return creator !== undefined && creator !== scope && creator.parent !== scope;
}

/** The test or check that is at work. What a suite or a module sets up for the whole file is not looked at. */
export function currentTest(): Scope | undefined {
  const owner = currentOwner();
  return owner?.isRunning ? owner : undefined;
}
