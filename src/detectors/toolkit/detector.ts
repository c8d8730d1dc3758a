import type { DetectorName } from '../../core/disabled.js';
import type { PoolCounts } from '../../core/resource.js';
import type { OpenPools } from './open-pools.js';
import type { Watch } from './watch.js';

/** A server under load has no async hooks, since those would cost it a good part of its throughput, and no verdicts. */
export type Use = 'tests' | 'servers';

/** The default export of a `*.detector.ts` file. */
export interface Detector extends DetectorName {
  /** Absent for one that serves both. */
  only?: Use;
  /** Called once in a process. What the detector remembers belongs in variables of this call. */
  install(watch: Watch, use: Use): void;
  /** Reads a pool that a user hands over. Undefined for any other object. It may be called without `install`. */
  countPool?(candidate: object, pools: OpenPools): PoolCounts | undefined;
}
