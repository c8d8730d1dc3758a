// The one door to the probes, for tests and for servers under load.
import { syncBuiltinESMExports } from 'node:module';
import type { Detector, Disabled } from '../model/disabled.js';
import type { Readings } from '../model/record.js';
import type { PoolCounts } from '../model/resource.js';
import { hostModules, type Modules } from '../platform/host-modules.js';
import type { Realm } from '../platform/realm.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Entry } from '../ledger/scope.js';
import type { LoadedEarlier } from '../ledger/surroundings.js';
import { EmitterClasses } from './toolkit/emitter-classes.js';
import { listExisting } from './toolkit/existing.js';
import { Hub, type ProbeEvents } from './toolkit/hub.js';
import { ModuleListeners } from './toolkit/module-listeners.js';
import { OpenPools, type CheckoutRecord } from './toolkit/open-pools.js';
import type { Probe, Use } from './toolkit/probe.js';
import { Watch } from './toolkit/watch.js';
import { DRIVER_PROBES } from './drivers/all.js';
import { onFirstDriver } from './drivers/signs.js';
import { PROBES } from './all.js';

export type { Watch } from './toolkit/watch.js';
export { RunningService } from './toolkit/service.js';

export class Probes {
  readonly #hub: Hub;
  readonly #realms = new WeakSet<Realm>();
  #hasSeenHostModules = false;

  constructor(ledger: Ledger) {
    this.#hub = new Hub(ledger);
  }

  get disabled(): readonly Disabled[] {
    return this.#hub.disabled;
  }

  install(use: Use): void {
    this.#installEach(PROBES, use);
    onFirstDriver(this.createWatch({ name: 'drivers', kind: 'pool' }), () => this.#installEach(DRIVER_PROBES, use));
    syncBuiltinESMExports();
  }

  #installEach(probes: readonly Probe[], use: Use): void {
    for (const probe of probes.filter(({ only = use }) => only === use)) {
      const watch = this.createWatch(probe);
      watch.attempt(() => probe.install(watch, use), undefined);
    }
  }

  /** For one of leakproof's own functions, which records what it starts as a probe would. */
  createWatch(detector: Detector): Watch {
    return new Watch(detector, this.#hub);
  }

  tell<Event extends keyof ProbeEvents>(event: Event, argument: ProbeEvents[Event]): void {
    this.#hub.emit(event, argument);
  }

  enterRealm(realm: Realm): void {
    if (this.#realms.has(realm)) return;
    this.#realms.add(realm);
    this.tell('realm', realm);
  }

  /** For modules that were loaded before the probes were in. */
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

  /** Undefined when no probe knows the object as a pool. */
  countPool(candidate: object): PoolCounts | undefined {
    const pools = this.#hub.shared(OpenPools);
    return [...PROBES, ...DRIVER_PROBES].map((probe) => probe.countPool?.(candidate, pools)).find(Boolean);
  }

  countOpenPools(): Readings['pool'] {
    return this.#hub.shared(OpenPools).sum();
  }

  /** Undefined for any other entry. */
  asCheckout(entry: Entry): CheckoutRecord | undefined {
    return this.#hub.shared(OpenPools).checkouts.get(entry);
  }
}
