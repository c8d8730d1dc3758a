// The intervals of the runners' fake timers, and of any other clock that takes the place of the global functions.
import { isStillMounted, type Scope } from '../../core/scope.js';
import { behindStandIns, isStandIn, replace } from '../../host/built-ins/patch.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import { isStub } from '../toolkit/stubs.js';
import { Unmounting } from '../toolkit/unmounting.js';
import type { Watch } from '../toolkit/watch.js';

export interface FakeInterval {
  callback: unknown;
  delay: unknown;
  handle: unknown;
  isCleared: () => boolean;
}

/** Either clears an interval. */
const CLEARERS = ['clearInterval', 'clearTimeout'] as const;

/** A clock gives a number in a browser, and in Node an object that stands for it. Asking a real timer would change it. */
function idOf(handle: unknown): number {
  const isConvertible = typeof handle === 'number' || Object.hasOwn(Object(handle) as object, Symbol.toPrimitive);
  return Number(isConvertible ? handle : (handle as { id?: unknown } | null | undefined)?.id);
}

class Clocks {
  #realm: WeakRef<Realm> | undefined;
  #store: WeakRef<Partial<Realm>> | undefined;
  #hasRealStandIns = false;
  /** By their ids. */
  readonly #pending = new Map<number, { owner: Scope; isCleared: boolean }>();

  constructor(
    private readonly watch: Watch,
    private readonly onSet: (interval: FakeInterval) => void,
  ) {
    watch.on('realm', (realm) => ([this.#realm, this.#store] = [new WeakRef(realm), new WeakRef(storeOf(realm))]));
    watch.on('mocks', () => this.#pending.clear());
  }

  get setInterval(): object | undefined {
    return this.#store?.deref()?.setInterval;
  }

  /** For the functions that a clock has just installed, or has put back. A test's own mock is left alone. */
  follow(areFake: boolean): void {
    const realm = this.#realm?.deref();
    const mayCleanUp = ({ owner }: { owner: Scope }): boolean => !owner.hasEnded && isStillMounted(owner) === true;
    if (!realm || !(areFake || [...this.#pending.values()].some(mayCleanUp))) return;
    this.#hasRealStandIns ||= !areFake;
    const isNew = (fn: unknown): boolean => typeof fn === 'function' && !isStandIn(fn) && (areFake || !isStub(fn));
    for (const name of CLEARERS.filter((each) => isNew(realm[each])))
      this.watch.before(realm, name, (_self, [handle]) => this.#pending.size > 0 && this.#clear(idOf(handle)));
    if (areFake && isNew(realm.setInterval))
      this.watch.after(realm, 'setInterval', (_self, args, handle) => this.#note(args, handle));
  }

  /** For a clock that the configuration, a setup file or a hook has installed by other means. */
  look(): void {
    const fn = this.setInterval;
    if (fn && !isStandIn(fn) && Object.hasOwn(fn, 'clock')) this.follow(true);
  }

  /** The real functions need a stand-in only while a test that has left its clock unmounts. */
  putBackReal(): void {
    const realm = this.#hasRealStandIns ? this.#realm?.deref() : undefined;
    this.#hasRealStandIns = false;
    for (const name of realm ? CLEARERS : [])
      if (isStandIn(realm![name]) && !isStub(realm![name]))
        replace(realm!, name, behindStandIns(realm![name]) as object);
  }

  /** While a mock has the place of clearInterval(), a sound clean-up would pass unseen. */
  excuseIfUnseen(): void {
    const clear = this.#pending.size > 0 ? this.#store?.deref()?.clearInterval : undefined;
    if (!clear || isStandIn(clear)) return;
    for (const [id, { owner }] of this.#pending)
      if (isStillMounted(owner) !== false || (isStub(clear) && !owner.hasEnded)) this.#clear(id);
  }

  #note([callback, delay]: unknown[], handle: unknown): void {
    const [owner, id] = [this.watch.test, idOf(handle)];
    if (!owner || Number.isNaN(id)) return;
    // Should two clocks give one id, nobody could tell which is cleared.
    this.#clear(id);
    const interval = { owner, isCleared: false };
    this.#pending.set(id, interval);
    this.excuseIfUnseen();
    this.onSet({ callback, delay, handle, isCleared: () => (this.excuseIfUnseen(), interval.isCleared) });
  }

  #clear(id: number): void {
    const interval = this.#pending.get(id);
    if (interval) interval.isCleared = true;
    this.#pending.delete(id);
  }
}

export function followFakeTimers(watch: Watch, onSet: (interval: FakeInterval) => void): void {
  const clocks = new Clocks(watch, onSet);
  const instrumented = new WeakSet<object>();

  watch.shared(Unmounting).listeners.push(watch.guard(() => clocks.excuseIfUnseen()));
  watch.on('testBegins', () => clocks.look());
  watch.on('testBegins', () => clocks.putBackReal());
  watch.on('setUpEnds', () => clocks.look());
  watch.on('mocks', ({ makers }) => {
    for (const maker of makers.filter((each) => !instrumented.has(each))) {
      instrumented.add(maker);
      const has = (name: string): boolean => name in maker;
      for (const name of ['useFakeTimers', 'useRealTimers'].filter(has))
        watch.around(maker, name, (proceed) => {
          clocks.excuseIfUnseen();
          const before = clocks.setInterval;
          const result = proceed();
          if (clocks.setInterval !== before) clocks.follow(name === 'useFakeTimers' && isStub(clocks.setInterval));
          clocks.excuseIfUnseen();
          return result;
        });
      for (const name of ['spyOn', 'stubGlobal'].filter(has)) watch.after(maker, name, () => clocks.excuseIfUnseen());
    }
  });
}
