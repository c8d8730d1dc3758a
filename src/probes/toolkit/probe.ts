import type { Detector } from '../../model/disabled.js';
import type { PoolCounts } from '../../model/resource.js';
import type { OpenPools } from './open-pools.js';
import type { Watch } from './watch.js';

/** A server under load has no async hooks, since those would cost it a good part of its throughput, and no verdicts. */
export type Use = 'tests' | 'servers';

/** The default export of a `*.probe.ts` file. */
export interface Probe extends Detector {
  /** Absent for one that serves both. */
  only?: Use;
  /** Called once in a process. What the probe remembers belongs in variables of this call. */
  install(watch: Watch, use: Use): void;
  /** Reads a pool that a user hands over. Undefined for any other object. It may be called without `install`. */
  countPool?(candidate: object, pools: OpenPools): PoolCounts | undefined;
}
