import { AsyncLocalStorage } from 'node:async_hooks';
import type { Origin } from './origin.js';
import type { Scope } from './scope.js';
import { createStampedContext } from '../platform/async/stamped-carrier.js';

/** A scope, with the user's call into a library that goes on to work where no line of the user's is on the stack. */
interface LibraryCall {
  scope: Scope | undefined;
  origin: Origin;
}

export type Carried = Scope | LibraryCall | undefined;

/** Carries a value across `await`, timers and callbacks. */
export interface Carrier {
  get(): Carried;
  /** For the rest of the running callback, and all that it starts. */
  enter(value: Carried): void;
  run<T>(value: Carried, work: () => T): T;
  /** Called between tests, where an implementation can change its ways without losing track of any. */
  restart(): void;
}

/** Only the implementation that is built on async hooks has this method. The newer one costs nothing. */
const isLocalStorageFree = (): boolean => !('_propagate' in AsyncLocalStorage.prototype);

function createNativeContext(): Carrier {
  const storage = new AsyncLocalStorage<Carried>();
  return {
    get: () => storage.getStore(),
    enter: (value) => storage.enterWith(value),
    run: (value, work) => storage.run(value, work),
    restart: () => {},
  };
}

let started: Carrier | undefined;

const isLibraryCall = (value: Carried): value is LibraryCall => value !== undefined && 'origin' in value;

/** The scope that code is working for. It starts on first use, so that with detection off it costs nothing. */
export const context = {
  get(): Scope | undefined {
    const value = started?.get();
    return isLibraryCall(value) ? value.scope : value;
  },
  libraryCall(): Origin | undefined {
    const value = started?.get();
    return isLibraryCall(value) ? value.origin : undefined;
  },
  enter: (scope: Scope | undefined): void => startContext().enter(scope),
  run: <T>(scope: Scope | undefined, work: () => T): T => startContext().run(scope, work),
  runLibraryCall: <T>(origin: Origin, work: () => T): T => startContext().run({ scope: context.get(), origin }, work),
  restart: (): void => started?.restart(),
};

export function startContext(): Carrier {
  return (started ??= isLocalStorageFree() ? createNativeContext() : createStampedContext());
}

/** For a process with one owner, where nothing has to be carried across `await`. It costs nothing on any Node. */
export function startSynchronousContext(): void {
  let carried: Carried;
  started = {
    get: () => carried,
    enter: () => {},
    run(value, work) {
      const outer = carried;
      carried = value;
      try {
        return work();
      } finally {
        carried = outer;
      }
    },
    restart: () => {},
  };
}
