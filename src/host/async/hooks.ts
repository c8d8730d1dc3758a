// The one async hook of the process. It has no `destroy`, which would make every resource several times dearer.
import { createHook, executionAsyncResource, type HookCallbacks } from 'node:async_hooks';
import v8 from 'node:v8';
import { Stampable } from './stampable.js';

type Listener = (resource: object) => void;

class Listened extends Stampable {
  #listener: Listener | undefined;

  static notify(resource: object): void {
    if (#listener in resource) resource.#listener?.(resource);
  }

  static set(resource: object, listener: Listener): void {
    (#listener in resource ? resource : new Listened(resource)).#listener = listener;
  }
}

const initListeners = new Map<string, Listener[]>();
let anyInitListener: Listener | undefined;
let promiseListener: Listener | undefined;
let isEnabled = false;

const callbacks: HookCallbacks & { trackPromises: boolean } = {
  trackPromises: false,
  init(_id, type, _trigger, resource) {
    if (type === 'PROMISE') return promiseListener?.(resource);
    anyInitListener?.(resource);
    const listeners = initListeners.get(type);
    if (listeners) for (const listener of listeners) listener(resource);
  },
  before() {
    Listened.notify(executionAsyncResource());
  },
};

/** Node marks each promise with symbols while some async hook follows promises. */
const arePromisesFollowed = (): boolean => Object.getOwnPropertySymbols(Promise.resolve()).length > 0;

/**
 * Following promises doubles the cost of `await`, and its marks make equal promises unequal to `toEqual`.
 * Older Node ignores `trackPromises`, but asks `v8.promiseHooks` for its hooks, where the request can be dropped.
 */
function enableWithoutPromises(enable: () => void): void {
  // Enabling replaces the promise hooks that are in place, so another party's must be let through.
  if (arePromisesFollowed()) return enable();
  const original = v8.promiseHooks.createHook;
  v8.promiseHooks.createHook = () => () => {};
  try {
    enable();
  } finally {
    v8.promiseHooks.createHook = original;
  }
}

function enable(): void {
  if (isEnabled) return;
  isEnabled = true;
  enableWithoutPromises(() => createHook(callbacks).enable());
}

/** Calls the listener for each new async resource of a type, such as `Timeout`. */
export function onInit(type: string, listener: Listener): void {
  initListeners.set(type, [...(initListeners.get(type) ?? []), listener]);
  enable();
}

/** Calls the one listener for each new async resource that is not a promise, ahead of the others. */
export function onAnyInit(listener: Listener): void {
  anyInitListener = listener;
  enable();
}

/** Calls the one listener for each new promise, but only while some other party has Node follow promises. */
export function onFollowedPromise(listener: Listener): void {
  promiseListener = listener;
}

/** Calls the listener just before each callback of the resource. A resource has one such listener. */
export function onCallback(resource: object, listener: (resource: object) => void): void {
  Listened.set(resource, listener);
}
