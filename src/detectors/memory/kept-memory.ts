// A service that starts in one test and is shut down in `afterAll` is sound, so the verdict on memory waits for that.
import type { Excess } from './buffers.js';

/** The memory outside the heap, without garbage. */
export interface AroundTeardown {
  before: number;
  after: number;
}

/**
 * Those that the teardown, or a later test, has not given back. Nothing tells whose memory was freed, so the largest
 * that the amount can account for go first.
 */
export function stillKept<T extends Excess>(excesses: T[], { before, after }: AroundTeardown, limit: number): T[] {
  const taken = excesses.reduce((sum, { bytes }) => sum + bytes, 0);
  let freed = Math.max(before - after, excesses[0]!.before + taken - after);
  const released = new Set<T>();
  for (const excess of excesses.toSorted((a, b) => b.bytes - a.bytes)) {
    if (excess.bytes - freed > limit) continue;
    freed -= Math.min(freed, excess.bytes);
    released.add(excess);
  }
  return excesses.filter((excess) => !released.has(excess));
}
