// The one way to the detectors, for tests and for servers under load.
import { syncBuiltinESMExports } from 'node:module';
import type { DetectorName, Disabled } from '../core/disabled.js';
import type { Ledger } from '../core/ledger.js';
import type { Readings } from '../core/record.js';
import type { PoolCounts } from '../core/resource.js';
import type { Entry } from '../core/scope.js';
import type { LoadedEarlier } from '../core/surroundings.js';
import { hostModules, type Modules } from '../host/realms/host-modules.js';
import type { Realm } from '../host/realms/realm.js';
import { BUILT_IN_STEPS } from './built-in-steps.js';
import { Launches } from './children/launches.js';
import { FRONT_ENDS } from './front-ends.js';
import type { Detector, Use } from './toolkit/detector.js';
import { EmitterClasses } from './toolkit/emitter-classes.js';
import { listExisting } from './toolkit/existing.js';
import { onFirstFrontEnd } from './toolkit/front-end-signs.js';
import { Hub, type DetectorEvents } from './toolkit/hub.js';
import { MocksMade } from './toolkit/mocks-made.js';
import { ModuleListeners } from './toolkit/module-listeners.js';
import { OpenPools, type CheckoutRecord } from './toolkit/open-pools.js';
import type { Parts } from './toolkit/parts.js';
import type { Steps } from './toolkit/steps.js';
import { TempDirs } from './toolkit/temp-dirs.js';
import { Watch } from './toolkit/watch.js';
import { onFirstSign, type Driver } from './toolkit/driver.js';
import * as list from './list.js';

export type { Watch } from './toolkit/watch.js';
export { RunningService } from './toolkit/service.js';

const rows = Object.values<Detector | Driver>(list);
const detectors = rows.filter((row) => 'install' in row);
const drivers = rows.filter((row) => 'signs' in row);
const loadDrivers = (): Detector[] => drivers.map(({ load }) => load().default);

export class Detectors {
  readonly #hub: Hub;
  readonly #realms = new WeakSet<Realm>();
  /** The latest of which all listeners have heard. */
  #entered: WeakRef<Realm> | undefined;
  #hasSeenHostModules = false;

  get parts(): Parts {
    return this.#hub.parts;
  }

  get tempDirs(): TempDirs {
    return this.#hub.shared(TempDirs);
  }

  get launches(): Launches {
    return this.#hub.shared(Launches);
  }

  get hasSeenMocks(): boolean {
    return this.#hub.shared(MocksMade).any;
  }

  constructor(ledger: Ledger) {
    this.#hub = new Hub(ledger);
  }

  get disabled(): readonly Disabled[] {
    return this.#hub.disabled;
  }

  install(use: Use): void {
    this.#installEach(detectors, use);
    onFirstSign(this.createWatch({ name: 'drivers', kind: 'pool' }), drivers, () =>
      this.#installEach(loadDrivers(), use),
    );
    if (use === 'tests')
      onFirstFrontEnd(this.createWatch({ name: 'front ends', kind: 'timer' }), () =>
        this.#hub.addLate(() => this.#installEach(FRONT_ENDS, use), this.#entered?.deref()),
      );
    syncBuiltinESMExports();
  }

  #installEach(detectors: readonly Detector[], use: Use): void {
    for (const detector of detectors.filter(({ only = use }) => only === use)) {
      const watch = this.createWatch(detector);
      watch.attempt(() => detector.install(watch, use), undefined);
    }
  }

  /** From the first call on, the detectors tell of each step. */
  followSteps(): Steps {
    const { steps } = this.#hub;
    if (steps.enable()) this.#installEach(BUILT_IN_STEPS, 'tests');
    return steps;
  }

  /** For one of leakproof's own functions, which records what it starts as a detector would. */
  createWatch(detector: DetectorName): Watch {
    return new Watch(detector, this.#hub);
  }

  tell<Event extends keyof DetectorEvents>(event: Event, argument: DetectorEvents[Event]): void {
    this.#hub.emit(event, argument);
  }

  enterRealm(realm: Realm): void {
    if (this.#realms.has(realm)) return;
    this.#realms.add(realm);
    this.#entered = undefined;
    this.tell('realm', realm);
    this.#entered = new WeakRef(realm);
  }

  /** For modules that were loaded before the detectors were in. */
  recogniseLoaded(modules: Modules): void {
    this.#hub.shared(EmitterClasses).recogniseLoaded(modules);
    this.#hub.shared(ModuleListeners).announceLoaded(modules);
  }

  /** Once is enough for Node's own list, since later ones are seen as they load. */
  recogniseHostModules(): void {
    if (!this.#hasSeenHostModules) this.recogniseLoaded(hostModules);
    this.#hasSeenHostModules = true;
  }

  /** A custom environment, or a setup file that is listed first, runs before the entry. */
  catchUp(realm: Realm, { sandboxModules, exports }: LoadedEarlier): void {
    this.recogniseHostModules();
    this.recogniseLoaded(sandboxModules);
    for (const value of listExisting(realm, exports)) this.tell('existing', value);
  }

  /** Undefined when no detector knows the object as a pool. */
  countPool(candidate: object): PoolCounts | undefined {
    const pools = this.#hub.shared(OpenPools);
    return [...detectors, ...loadDrivers()].map((detector) => detector.countPool?.(candidate, pools)).find(Boolean);
  }

  countOpenPools(): Readings['pool'] {
    return this.#hub.shared(OpenPools).sum();
  }

  /** Undefined for any other entry. */
  asCheckout(entry: Entry): CheckoutRecord | undefined {
    return this.#hub.shared(OpenPools).checkouts.get(entry);
  }
}
