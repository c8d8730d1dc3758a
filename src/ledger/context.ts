import { AsyncLocalStorage } from 'node:async_hooks';
import type { Scope } from './scope.js';
import { createStampedContext } from './stamped-context.js';

/** Carries the scope that code is working for across `await`, timers and callbacks. */
export interface Context {
  get(): Scope | undefined;
  /** For the rest of the running callback, and all that it starts. */
  enter(scope: Scope | undefined): void;
  run<T>(scope: Scope | undefined, work: () => T): T;
  /** Called between tests, where an implementation can change its ways without losing track of any. */
  restart(): void;
}

/** Only the implementation that is built on async hooks has this method. The newer one costs nothing. */
const isLocalStorageFree = (): boolean => !('_propagate' in AsyncLocalStorage.prototype);

function createNativeContext(): Context {
  const storage = new AsyncLocalStorage<Scope | undefined>();
  return {
    get: () => storage.getStore(),
    enter: (scope) => storage.enterWith(scope),
    run: (scope, work) => storage.run(scope, work),
    restart: () => {},
  };
}

let started: Context | undefined;

/** Starts on first use, so that loading the engine with detection off costs nothing. */
export const context: Context = {
  get: () => started?.get(),
  enter: (scope) => startContext().enter(scope),
  run: (scope, work) => startContext().run(scope, work),
  restart: () => started?.restart(),
};

export function startContext(): Context {
  return (started ??= isLocalStorageFree() ? createNativeContext() : createStampedContext());
}
