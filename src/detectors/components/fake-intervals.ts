// A fake timer goes with its clock. But an interval that outlives its component would do so on any clock.
// Tests swap clocks before they unmount, so what counts is whether the component ever asks for it to be cleared.
import { frameworkOf } from '../../core/frameworks.js';
import type { Origin } from '../../core/origin.js';
import type { Description, Status } from '../../core/resource.js';
import { isStillMounted, type Resource, type Scope } from '../../core/scope.js';
import { behindStandIns } from '../../host/built-ins/patch.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Detector } from '../toolkit/detector.js';
import { Scheduling } from '../toolkit/scheduling.js';
import { isStub } from '../toolkit/stubs.js';
import { describeInterval } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';

/** Either clears an interval. */
const CLEARERS = ['clearInterval', 'clearTimeout'] as const;

class FakeInterval implements Resource {
  readonly kind = 'timer';
  isCleared = false;

  constructor(
    private readonly clocks: Clocks,
    readonly owner: Scope,
    private readonly origin: () => Origin,
    private readonly everyMs: number,
    readonly callback: () => unknown,
  ) {}

  isClosed(): boolean {
    this.clocks.checkSight();
    return this.isCleared;
  }

  status(): Status {
    if (this.isClosed()) return 'closed';
    return isStillMounted(this.owner) === false && frameworkOf(this.origin()) ? 'idle' : 'dormant';
  }

  holdsProcess(): boolean {
    return false;
  }

  describe(): Description {
    const words = describeInterval(this.everyMs);
    return { ...words, description: `${words.description}, on a fake clock` };
  }
}

class Clocks {
  #realm: WeakRef<Realm> | undefined;
  #store: WeakRef<Partial<Realm>> | undefined;
  /** The functions that need no further stand-in. */
  readonly #known = new WeakSet<object>();
  /** By their ids. */
  readonly #pending = new Map<number, FakeInterval>();
  #realTimers = 0;

  constructor(private readonly watch: Watch) {
    watch.onInit('Timeout', () => (this.#realTimers += 1));
  }

  enter(realm: Realm): void {
    this.#realm = new WeakRef(realm);
    this.#store = new WeakRef(storeOf(realm));
    // zone.js has a fake clock behind the real functions.
    if (!isStub(realm.setInterval) && !('Zone' in realm)) this.#known.add(behindStandIns(realm.setInterval) as object);
  }

  get setInterval(): object | undefined {
    return this.#store?.deref()?.setInterval;
  }

  /** `isFake`: the runner has just put these there. Any other mock is the test's own, and is left alone. */
  follow(isFake = false): void {
    const realm = this.#realm?.deref();
    const isNew = (fn: unknown): boolean =>
      typeof fn === 'function' && !this.#known.has(fn) && (isFake || !isStub(fn) || Object.hasOwn(fn, 'clock'));
    if (!realm) return;
    for (const name of CLEARERS.filter((each) => isNew(realm[each]))) {
      this.watch.before(realm, name, (_self, [handle]) => this.#clear(handle));
      this.#known.add(realm[name]);
    }
    if (!isNew(realm.setInterval) || this.#known.has(behindStandIns(realm.setInterval) as object)) return;
    this.watch.around(realm, 'setInterval', (proceed, _self, args) => this.#set(proceed, args));
    this.#known.add(realm.setInterval);
  }

  /** For a clock that the configuration, a setup file or a hook has installed. */
  look(): void {
    const fn = this.setInterval;
    if (fn && !this.#known.has(fn) && !this.#known.has(behindStandIns(fn) as object)) this.follow();
  }

  /** While a mock has the place of clearInterval(), a sound clean-up would pass unseen. */
  checkSight(): void {
    if (this.#pending.size === 0 || this.#known.has(this.#store?.deref()?.clearInterval as object)) return;
    for (const [id, { owner }] of this.#pending) if (!owner.hasEnded || isStillMounted(owner)) this.#clear(id);
  }

  forgetAll(): void {
    this.#pending.clear();
  }

  #set(proceed: () => unknown, [callback, delay]: unknown[]): unknown {
    const { watch } = this;
    const realTimers = this.#realTimers;
    const handle = proceed();
    const owner = watch.test;
    const scheduled = watch.shared(Scheduling).current;
    if (!owner || this.#realTimers !== realTimers || scheduled?.repeats === false) return handle;
    const id = idOf(handle);
    if (Number.isNaN(id)) return handle;
    const origin = watch.capture();
    const setAt = (): Origin => scheduled?.subscribedAt() ?? origin;
    const interval = new FakeInterval(this, owner, setAt, Math.max(1, Math.round(Number(delay)) || 0), () => callback);
    // Should two clocks give one id, nobody could tell which is cleared.
    this.#clear(id);
    this.#pending.set(id, interval);
    watch.open(interval, origin, owner);
    this.checkSight();
    return handle;
  }

  #clear(handle: unknown): void {
    if (this.#pending.size === 0) return;
    const id = idOf(handle);
    const interval = this.#pending.get(id);
    if (interval) interval.isCleared = true;
    this.#pending.delete(id);
  }
}

/** A clock gives a number in a browser, and in Node an object that stands for it. Asking a real timer would change it. */
function idOf(handle: unknown): number {
  const isConvertible = typeof handle === 'number' || Object.hasOwn(Object(handle) as object, Symbol.toPrimitive);
  return Number(isConvertible ? handle : (handle as { id?: unknown } | null | undefined)?.id);
}

export default {
  name: 'intervals on fake clocks',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    const clocks = new Clocks(watch);
    const instrumented = new WeakSet<object>();

    watch.on('realm', (realm) => clocks.enter(realm));
    watch.on('testBegins', () => clocks.look());
    watch.on('setUpEnds', () => clocks.look());
    watch.on('mocks', ({ makers }) => {
      clocks.forgetAll();
      for (const maker of makers.filter((each) => !instrumented.has(each))) {
        instrumented.add(maker);
        for (const name of ['useFakeTimers', 'useRealTimers'].filter((each) => each in maker))
          watch.around(maker, name, (proceed) => {
            clocks.checkSight();
            const before = clocks.setInterval;
            const result = proceed();
            if (clocks.setInterval !== before) clocks.follow(name === 'useFakeTimers');
            return result;
          });
        for (const name of ['spyOn', 'stubGlobal'].filter((each) => each in maker))
          watch.after(maker, name, () => clocks.checkSight());
      }
    });
  },
} satisfies Detector;
