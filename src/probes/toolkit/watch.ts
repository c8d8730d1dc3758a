// All that a probe may do. Every call into a probe passes a guard here, so a broken probe stands down and fails no test.
import { subscribe } from 'node:diagnostics_channel';
import { syncBuiltinESMExports } from 'node:module';
import { onCallback, onInit } from '../../platform/async/hooks.js';
import { ledger } from '../../ledger/ledger.js';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Description, Entry, Resource, Status, Tenure } from '../../ledger/entry.js';
import type { Scope } from '../../ledger/scope.js';
import type { Realm } from '../../engine/preferences.js';
import { warn } from '../../platform/unmocked.js';
import { onEmitterClass, type EmitterClass } from './emitters.js';
import { onModule } from './modules.js';
import { hideOwnFrames, replace, replaceClass } from '../../platform/patch.js';

export interface Probe {
  name: string;
  install(watch: Watch): void;
}

type Method = (...args: unknown[]) => unknown;
/** Must call `proceed` once, and return its result or a stand-in for it. It may replace elements of `args` first. */
type Interceptor<Self> = (proceed: () => unknown, self: Self, args: unknown[]) => unknown;

const sweepers: ((owner: Scope | undefined) => void)[] = [];

const testListeners: (() => void)[] = [];
const setUpListeners: (() => void)[] = [];
const realmListeners: ((realm: Realm) => void)[] = [];
const existingListeners: ((value: unknown) => void)[] = [];
const realms = new WeakSet<Realm>();

export class Watch {
  #isDown = false;

  constructor(private readonly name: string) {}

  get isDown(): boolean {
    return this.#isDown;
  }

  standDown(error: unknown): void {
    if (this.#isDown) return;
    this.#isDown = true;
    // A TypeError names a field. Any other error may quote the user's data.
    const cause = error instanceof TypeError ? error.message : error instanceof Error ? error.name : 'unknown error';
    warn(`the ${this.name} probe has stood down, so these leaks go unseen in this process (${cause}).`);
  }

  attempt<T>(work: () => T, fallback: T): T {
    if (this.#isDown) return fallback;
    try {
      return work();
    } catch (error) {
      this.standDown(error);
      return fallback;
    }
  }

  guard<Args extends unknown[]>(listener: (...args: Args) => void): (...args: Args) => void {
    return (...args) => this.attempt(() => listener(...args), undefined);
  }

  /** Records a resource against the scope that is at work. Undefined when there is none. */
  open(resource: Resource, origin?: Origin, owner = currentOwner()): Entry | undefined {
    if (!owner || owner.root.hasEnded) return undefined;
    return ledger.open(new GuardedResource(resource, this), owner, origin ?? Origin.capture());
  }

  onInit<T extends object>(type: string, listener: (resource: T) => void): void {
    onInit(type, this.guard(listener) as (resource: object) => void);
  }

  onCallback(resource: object, listener: () => void): void {
    onCallback(resource, this.guard(listener));
  }

  onChannel<T>(name: string, listener: (message: T) => void): void {
    subscribe(name, this.guard(listener) as (message: unknown) => void);
  }

  /** Recognises a class of emitters by its shape, as its first instance is made. No module has to be intercepted. */
  onEmitterClass<T extends object>({ matches, instrument, constructed }: EmitterClass<T>): void {
    onEmitterClass<T>({
      matches: (prototype) => this.attempt(() => matches(prototype), false),
      instrument: instrument && this.guard(instrument),
      constructed: constructed && this.guard(constructed),
    });
  }

  /** Hands over the exports of each CommonJS module whose path, written with `/`, matches. Under Jest, once per file. */
  onModule<Exports>(pattern: RegExp, listener: (exports: Exports, file: string) => void): void {
    onModule(pattern, this.guard(listener));
  }

  /** Calls the listener once with each global object that tests run in. */
  onRealm(listener: (realm: Realm) => void): void {
    realmListeners.push(this.guard(listener));
  }

  /** Hands over the globals, and the exports of the project's modules, that were there when the entry ran. */
  onExisting(listener: (value: unknown) => void): void {
    existingListeners.push(this.guard(listener));
  }

  /** Calls the listener as each test begins, before its `beforeEach` hooks. It must take next to no time. */
  onTestBegin(listener: () => void): void {
    testListeners.push(this.guard(listener));
  }

  /** Calls the listener when `beforeEach` hooks have run, and the test's body has not. */
  onSetUp(listener: () => void): void {
    setUpListeners.push(this.guard(listener));
  }

  /** For resources that are found by looking. The listener opens what is new against the owner, if there is one. */
  onSweep(listener: (owner: Scope | undefined) => void): void {
    sweepers.push(this.guard(listener));
  }

  /** Calls the listener before memory is measured, to drop what the probe remembers of closed resources. */
  onLetGo(listener: () => void): void {
    ledger.onLetGo(this.guard(listener));
  }

  /** A proxy keeps the method's name, length, properties and promisified form. */
  around<Self>(target: object, key: PropertyKey, intercept: Interceptor<Self>): void {
    const original: unknown = Reflect.get(target, key);
    if (typeof original !== 'function') throw new TypeError(`${String(key)} is not a function`);
    const apply = (method: Method, self: Self, args: unknown[]): unknown => {
      if (this.#isDown) return Reflect.apply(method, self, args);
      let state = 'not called' as 'not called' | 'threw' | 'returned';
      let result: unknown;
      const proceed = (): unknown => {
        state = 'threw';
        result = Reflect.apply(method, self, args);
        state = 'returned';
        return result;
      };
      try {
        return intercept(proceed, self, args);
      } catch (error) {
        if (state === 'threw') {
          hideOwnFrames(error, apply);
          throw error;
        }
        this.standDown(error);
        return state === 'returned' ? result : proceed();
      }
    };
    replace(target, key, new Proxy(original as Method, { apply }));
  }

  /** Calls the listener with each instance of the class that `target[key]` holds, once its constructor has returned. */
  afterNew<Instance>(target: object, key: PropertyKey, listener: (instance: Instance, args: unknown[]) => void): void {
    replaceClass(target, key, this.guard(listener) as (instance: object, args: unknown[]) => void);
  }

  /** Calls the listener when the method has returned. */
  after<Self, Result = unknown>(
    target: object,
    key: PropertyKey,
    listener: (self: Self, args: unknown[], result: Result) => void,
  ): void {
    this.around<Self>(target, key, (proceed, self, args) => {
      const result = proceed();
      listener(self, args, result as Result);
      return result;
    });
  }
}

class GuardedResource implements Resource {
  constructor(
    private readonly inner: Resource,
    private readonly watch: Watch,
  ) {}

  get kind(): Resource['kind'] {
    return this.inner.kind;
  }

  get isWeak(): boolean {
    return this.inner.isWeak === true;
  }

  get lender(): Entry | undefined {
    return this.inner.lender;
  }

  status(): Status {
    return this.watch.attempt(() => this.inner.status(), 'closed');
  }

  isClosed(): boolean {
    return this.watch.attempt(() => this.inner.isClosed?.() ?? this.inner.status() === 'closed', true);
  }

  tenure(): Tenure {
    return this.watch.attempt(() => this.inner.tenure?.(), undefined) ?? 'opened';
  }

  describe(): Description {
    return this.watch.attempt(() => this.inner.describe(), { description: this.kind, fix: 'Close it.' });
  }

  suspect(): void {
    this.watch.attempt(() => this.inner.suspect?.(), undefined);
  }

  outlastTest(): boolean {
    return this.watch.attempt(() => this.inner.outlastTest?.(), undefined) ?? true;
  }

  release(): unknown {
    return this.watch.attempt(() => this.inner.release?.(), undefined);
  }

  unref(): void {
    this.watch.attempt(() => this.inner.unref?.(), undefined);
  }
}

export function install(probes: readonly Probe[]): void {
  for (const probe of probes) {
    const watch = new Watch(probe.name);
    watch.attempt(() => probe.install(watch), undefined);
  }
  syncBuiltinESMExports();
}

/** Lets the probes that find resources by looking give what is new to the owner. */
export function sweep(owner: Scope | undefined): void {
  for (const sweeper of sweepers) sweeper(owner);
}

export function announceRealm(realm: Realm): void {
  if (realms.has(realm)) return;
  realms.add(realm);
  for (const listener of realmListeners) listener(realm);
}

export function announceExisting(values: unknown[]): void {
  for (const listener of existingListeners) for (const value of values) listener(value);
}

export function announceTest(): void {
  for (const listener of testListeners) listener();
}

export function announceSetUp(): void {
  for (const listener of setUpListeners) listener();
}
