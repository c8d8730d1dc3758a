// Every pool of the process, whoever owns it, for the readings of reports and soak runs.
import type { Readings } from '../../model/record.js';

type Counts = Readings['pool'];

const pools = new Set<WeakRef<object>>();
const counters = new WeakMap<object, () => Counts | undefined>();
const forgetter = new FinalizationRegistry<WeakRef<object>>((reference) => pools.delete(reference));

/** `count` gives undefined once the pool has ended. */
export function notePool(pool: object, count: () => Counts | undefined): void {
  if (counters.has(pool)) return;
  const reference = new WeakRef(pool);
  pools.add(reference);
  counters.set(pool, count);
  forgetter.register(pool, reference);
}

export function countOpenPools(): Counts {
  const sum = { total: 0, idle: 0, waiting: 0 };
  for (const reference of pools) {
    const pool = reference.deref();
    const counts = pool && counters.get(pool)!();
    if (counts) for (const field of ['total', 'idle', 'waiting'] as const) sum[field] += counts[field];
    else pools.delete(reference);
  }
  return sum;
}
