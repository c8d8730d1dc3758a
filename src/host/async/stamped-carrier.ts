// An async context for Node before 24, whose AsyncLocalStorage is slow and leaves visible marks on promises.
import { executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';
import { nextTick } from '../built-ins/unmocked.js';
import type { Carrier } from './carrier.js';
import { onAnyInit, onFollowedPromise } from './hooks.js';
import { Stampable } from './stampable.js';

const NOT_ENTERED = -1;
/** So many promises in a row from one test, with no other resource between them, are a computation. */
const BURST = 1000;

class Stamp extends Stampable {
  #value: unknown;

  static read<Value>(target: object, ifUnstamped: Value): Value {
    return #value in target ? (target.#value as Value) : ifUnstamped;
  }

  static write(target: object, value: unknown): void {
    if (#value in target) target.#value = value;
    else new Stamp(target).#value = value;
  }
}

/** `isOnlyTest` tells whether a value stands for the one test that is running. */
export function createStampedCarrier<Value>(isOnlyTest: (value: Value) => boolean): Carrier<Value> {
  type Carried = Value | undefined;
  // The scope that was entered holds for as long as the callback with this async id is the one running.
  let entered: Carried;
  let enteredAt = NOT_ENTERED;
  // The test whose promises have gone unstamped, and whether they still do.
  let bursting: Carried;
  let isPaused = false;
  let lastStamped: Carried;
  let streak = 0;
  // Where another party has Node follow promises, riding along is cheaper than a second set of promise hooks.
  let isRidingAlong = false;
  let canRideAlong = false;
  let stopHooks: (() => void) | undefined;

  function get(): Carried {
    if (isPaused) return bursting;
    return executionAsyncId() === enteredAt ? entered : Stamp.read(executionAsyncResource(), bursting);
  }

  function setEntered(scope: Carried): void {
    entered = scope;
    enteredAt = executionAsyncId();
  }

  function stampPromise(promise: object): void {
    const scope = get();
    Stamp.write(promise, scope);
    streak = scope === lastStamped ? streak + 1 : 0;
    lastStamped = scope;
    if (streak === BURST && scope && isOnlyTest(scope)) pause(scope);
  }

  function setHooks(areWanted: boolean): void {
    if (areWanted === (stopHooks !== undefined)) return;
    stopHooks?.();
    stopHooks = areWanted ? (promiseHooks.createHook(hooks) as () => void) : undefined;
  }

  /** Promise hooks double the cost of `await`, so a burst goes unfollowed until the microtask queue has drained. */
  function pause(test: Carried): void {
    bursting = test;
    isPaused = true;
    setHooks(false);
    void nextTick().then(resume);
  }

  function resume(): void {
    if (!isPaused) return;
    isPaused = false;
    enteredAt = NOT_ENTERED;
    streak = 0;
    setHooks(!isRidingAlong);
  }

  function enter(scope: Carried): void {
    resume();
    setEntered(scope);
  }

  const hooks = {
    init: stampPromise,
    before: (promise: object) => setEntered(Stamp.read(promise, bursting)),
    after: () => void (enteredAt = NOT_ENTERED),
  };
  setHooks(true);
  onAnyInit((resource) => {
    streak = 0;
    Stamp.write(resource, get());
  });
  onFollowedPromise((promise) => {
    canRideAlong = true;
    if (isRidingAlong && !isPaused) stampPromise(promise);
  });

  return {
    get,
    enter,
    run(scope, work) {
      resume();
      const outer = entered;
      const outerAt = enteredAt;
      setEntered(scope);
      try {
        return work();
      } finally {
        entered = outer;
        enteredAt = outerAt;
      }
    },
    restart() {
      resume();
      bursting = undefined;
      isRidingAlong = canRideAlong;
      setHooks(!isRidingAlong);
    },
  };
}
