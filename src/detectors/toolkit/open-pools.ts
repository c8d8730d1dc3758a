// Every pool of the process, whoever owns it: for explicit checks, and for the readings of reports and soak runs.
import type { Readings } from '../../core/record.js';
import type { PoolCounts } from '../../core/resource.js';
import type { Entry } from '../../core/scope.js';

export interface PoolRecord {
  count(): PoolCounts;
  /** Undefined once it has ended. */
  countIfOpen(): PoolCounts | undefined;
  /** Absent when nobody answers for it. */
  entry?: Entry | undefined;
  /** A pool that never connected holds nothing. */
  hasConnected: boolean;
}

export interface CheckoutRecord {
  readonly pool: object;
  readonly isGranted: boolean;
}

export class OpenPools {
  readonly records = new WeakMap<object, PoolRecord>();
  readonly checkouts = new WeakMap<Entry, CheckoutRecord>();
  readonly #listed = new Set<WeakRef<object>>();
  readonly #forgetter = new FinalizationRegistry<WeakRef<object>>((reference) => this.#listed.delete(reference));
  readonly #everListed = new WeakSet<object>();

  /** Includes it in `sum` until it has ended. */
  list(pool: object): void {
    if (this.#everListed.has(pool)) return;
    this.#everListed.add(pool);
    const reference = new WeakRef(pool);
    this.#listed.add(reference);
    this.#forgetter.register(pool, reference);
  }

  sum(): Readings['pool'] {
    const sum = { total: 0, idle: 0, waiting: 0 };
    for (const reference of this.#listed) {
      const pool = reference.deref();
      const counts = pool && this.records.get(pool)?.countIfOpen();
      if (counts) for (const field of ['total', 'idle', 'waiting'] as const) sum[field] += counts[field];
      else this.#listed.delete(reference);
    }
    return sum;
  }
}
