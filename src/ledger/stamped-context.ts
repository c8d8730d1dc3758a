// An async context for Node before 24, whose AsyncLocalStorage is slow and leaves visible marks on promises.
import { executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';
import type { Context } from './context.js';
import { onAnyInit } from './hooks.js';
import type { Scope } from './scope.js';

const NOT_ENTERED = -1;

class Target {
  constructor(target: object) {
    return target;
  }
}

/** Adds a private field to any object: faster than a WeakMap, and invisible to `toEqual` and `inspect`. */
class Stamp extends Target {
  #scope: Scope | undefined;

  static read(target: object): Scope | undefined {
    return #scope in target ? target.#scope : undefined;
  }

  static write(target: object, scope: Scope | undefined): void {
    if (#scope in target) target.#scope = scope;
    else if (scope) new Stamp(target).#scope = scope;
  }
}

export function createStampedContext(): Context {
  // The scope that was entered holds for as long as the callback with this async id is the one running.
  let entered: Scope | undefined;
  let enteredAt = NOT_ENTERED;

  const get = (): Scope | undefined =>
    executionAsyncId() === enteredAt ? entered : Stamp.read(executionAsyncResource());

  const enter = (scope: Scope | undefined): void => {
    entered = scope;
    enteredAt = executionAsyncId();
  };

  const stamp = (resource: object): void => Stamp.write(resource, get());

  onAnyInit(stamp);
  promiseHooks.createHook({
    init: stamp,
    before: (promise) => enter(Stamp.read(promise)),
    after: () => {
      enteredAt = NOT_ENTERED;
    },
  });

  return {
    get,
    enter,
    run(scope, work) {
      const outer = entered;
      const outerAt = enteredAt;
      enter(scope);
      try {
        return work();
      } finally {
        entered = outer;
        enteredAt = outerAt;
      }
    },
  };
}
