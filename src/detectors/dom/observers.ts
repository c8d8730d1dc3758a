// Observers are seen through the methods of their class. Only a stub that gives each instance its own gets a stand-in.
import { callSiteOf, type Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { standInFor } from '../../host/built-ins/patch.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import { followMethod, isFollowed } from '../toolkit/stubbed-methods.js';
import { isStub } from '../toolkit/stubs.js';
import { Unmounting } from '../toolkit/unmounting.js';
import type { Watch } from '../toolkit/watch.js';
import {
  canSeeEnd,
  Leftovers,
  Observation,
  OBSERVER_NAMES,
  type Observer,
  type ObserverName,
  type Target,
} from './observation.js';
import { followWindows, lookForStubs } from '../toolkit/windows.js';

/** Usually imported where it is needed, and never made a global. */
const RESIZE_PONYFILL = /\/resize-observer-polyfill\/dist\/ResizeObserver\.js$/;

const isObject = (value: unknown): value is object => Object(value) === value;
const isOfClass = (prototype: unknown): boolean =>
  isObject(prototype) &&
  ['observe', 'disconnect'].every((name) => name in prototype && !isStub(Reflect.get(prototype, name)));

const MOST_UNDETACHED = 1000;

class Observers {
  readonly #classes = new WeakSet<object>();
  readonly #observations = new WeakMap<Observer, Map<Scope, Observation>>();
  readonly #ownedByLibraries = new WeakSet<Observer>();
  #firstsOfLibraries = new Map<string, Observation>();
  #leftovers = new Leftovers();
  readonly #undetached: { observation: Observation; origin: Origin; observer: Observer }[] = [];

  constructor(private readonly watch: Watch) {}

  /** Called as a component is unmounted, and as a test ends. A mock may have come or been reset meanwhile. */
  excuseUnseen(): void {
    for (const { observation, observer } of this.#undetached) if (!canSeeEnd(observer)) observation.clear();
  }

  beginDocument(): void {
    this.#firstsOfLibraries = new Map();
    this.#leftovers = new Leftovers();
  }

  /** A stack holds the observer and its component. Detaching it is dear, and most observers end within their test. */
  detachOrigins(isNeeded: (observation: Observation) => boolean = () => true): void {
    for (const { observation, origin } of this.#undetached.splice(0)) if (isNeeded(observation)) origin.detach();
  }

  instrumentGlobal(window: object, name: ObserverName): void {
    const type: unknown = Reflect.get(window, name);
    if (typeof type !== 'function' || this.#classes.has(type) || isFollowed(type)) return;
    if (!isStub(type) && isOfClass(type.prototype)) return this.instrumentClass(name, type);
    const made = (observer: unknown): object => (
      this.watch.attempt(() => this.#instrument(name, observer), undefined),
      observer as object
    );
    followMethod(window, name, (stub) =>
      standInFor(stub as typeof Object, {
        construct: (target, args, newTarget) => made(Reflect.construct(target, args, newTarget)),
        // This is how Jest's mocks call it.
        apply(target, self, args): unknown {
          const result: unknown = Reflect.apply(target, self, args);
          made(isObject(result) ? result : self);
          return result;
        },
      }),
    );
  }

  instrumentClass(name: ObserverName, type: unknown): void {
    if (typeof type !== 'function' || this.#classes.has(type)) return;
    this.#classes.add(type);
    this.#instrument(name, type.prototype);
  }

  #instrument(name: ObserverName, holder: unknown): void {
    this.#wrap(holder, 'observe', (proceed, observer, target) => this.#observe(name, observer, target, proceed));
    this.#wrap(holder, 'unobserve', (proceed, observer, target) => {
      this.#unobserve(observer, target);
      return proceed();
    });
    this.#wrap(holder, 'disconnect', (proceed, observer) => {
      for (const observation of this.#observations.get(observer)?.values() ?? []) observation.clear();
      this.#observations.delete(observer);
      return proceed();
    });
  }

  #wrap(
    holder: unknown,
    key: string,
    intercept: (proceed: () => unknown, observer: Observer, target: Target) => unknown,
  ): void {
    if (!isObject(holder)) return;
    followMethod(holder, key, (method) =>
      this.watch.wrap<Observer>(method, (proceed, self, [target]) => intercept(proceed, self, target as Target)),
    );
  }

  #observe(name: ObserverName, observer: Observer, target: Target, proceed: () => unknown): unknown {
    const owner = this.watch.test;
    if (!owner || !isObject(observer) || !isObject(target)) return proceed();
    // Noted first, because a stub may call back at once, and the callback may disconnect.
    const isNew = canSeeEnd(observer) && this.#note(name, observer, target, owner);
    try {
      // A polyfill's own listeners, timers and MutationObserver are parts of the observer.
      return this.watch.unowned(proceed);
    } catch (error) {
      if (isNew) this.#unobserve(observer, target);
      throw error;
    }
  }

  #unobserve(observer: Observer, target: Target): void {
    const byOwner = this.#observations.get(observer);
    for (const [owner, observation] of byOwner ?? []) {
      observation.remove(target);
      if (observation.isEmpty) byOwner!.delete(owner);
    }
  }

  /** False when the observer has that target already. */
  #note(name: ObserverName, observer: Observer, target: Target, owner: Scope): boolean {
    const byOwner = this.#observations.get(observer) ?? new Map<Scope, Observation>();
    this.#observations.set(observer, byOwner);
    for (const observation of byOwner.values()) if (observation.has(target)) return false;
    const known = byOwner.get(owner);
    const observation = known ?? new Observation(name, this.#leftovers);
    observation.add(target);
    if (known) return true;

    byOwner.set(owner, observation);
    const origin = this.watch.capture(SHALLOW_DEPTH);
    const isExcused = origin.isLoadingModule || this.#isLibrarysOwn(observer, observation, origin);
    if (isExcused) return true;
    this.watch.open(observation, origin, owner);
    this.#undetached.push({ observation, origin, observer });
    if (this.#undetached.length >= MOST_UNDETACHED) this.detachOrigins();
    return true;
  }

  /** A library may keep one observer for good. It leaks when the same line starts another beside the first. */
  #isLibrarysOwn(observer: Observer, observation: Observation, origin: Origin): boolean {
    const caller = origin.innerFrames.find(({ source }) => source === 'package');
    if (!caller) return false;
    if (this.#ownedByLibraries.has(observer)) return true;
    const line = callSiteOf(caller);
    if (this.#firstsOfLibraries.get(line)?.status() === 'idle') return origin.userFrames.length === 0;
    this.#firstsOfLibraries.set(line, observation);
    this.#ownedByLibraries.add(observer);
    return true;
  }
}

export default {
  name: 'observers',
  kind: 'observer',
  only: 'tests',
  install(watch) {
    const seen = new Observers(watch);
    followWindows(watch, () => seen.beginDocument());
    lookForStubs(watch, (window) => {
      for (const name of OBSERVER_NAMES) seen.instrumentGlobal(window, name);
    });
    watch.shared(Unmounting).listeners.push(watch.guard(() => seen.excuseUnseen()));
    watch.on('sweep', () => seen.excuseUnseen());
    watch.on('sweep', () => seen.detachOrigins(({ isEmpty }) => !isEmpty));
    watch.on('beforeCollection', () => seen.detachOrigins());
    watch.onModule(RESIZE_PONYFILL, (type) => seen.instrumentClass('ResizeObserver', type));
  },
} satisfies Detector;
