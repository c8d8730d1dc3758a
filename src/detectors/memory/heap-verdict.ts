// How much of the heap a test has kept, from one collection long after it. Without a collection before each test, no
// single figure tells that, so two are held against each other: what the test allocated, and how the heap has grown.
import type { Estimate } from '../../host/v8/allocation-sampler.js';

/** Standard deviations. */
const MARGIN = 2.5;

export interface Evidence {
  /** The heap after the collection. */
  live: number;
  /** What is alive from each period of the sampler. */
  alive: Estimate[];
  /** The least that the heap was in each period, without the young garbage of tests. */
  lowest: number[];
}

export interface Suspicion {
  /** The period that began with the test, or -1 if the sampler began after it. */
  period: number;
  /** The heap as the test began, with all its garbage, and without the young garbage of tests. */
  before: number;
  base: number;
  /** The most that it can have kept. */
  most: number;
  /** What was allocated in its period and is not its own. */
  foreign: number;
  /** The most that each import, hook or unjudged test before it has built. To replace such a thing is to keep nothing. */
  built: { period: number; most: number }[];
}

const atLeast = ({ bytes, variance }: Estimate): number => bytes - MARGIN * Math.sqrt(variance);

const less = (from: Estimate, part: Estimate): Estimate => ({
  bytes: from.bytes - part.bytes,
  variance: from.variance + part.variance,
});

/** Undefined unless it is surely over the limit. */
export function weighKept(suspicion: Suspicion, { live, alive, lowest }: Evidence, limit: number): number | undefined {
  const { period, before, base, most, foreign, built } = suspicion;
  const own = alive[period];
  if (most <= limit || (own && own.bytes <= limit / 2)) return undefined;
  const builtSince = (first: number): number =>
    built.reduce((sum, each) => sum + (each.period >= first ? each.most : 0), 0);
  const withoutLater = alive.slice(period + 1).reduce(less, { bytes: live - foreign, variance: 0 });
  const since = (start: number, heap = withoutLater): Estimate => ({ ...heap, bytes: heap.bytes - start });
  const plain = since(before);
  if (!own) return atLeast(plain) > limit ? Math.min(most, plain.bytes) : undefined;

  // Older garbage that the collection has freed hides as much growth, so the lowest start is the truest.
  let growth = since(base);
  for (let earlier = period - 1, heap = withoutLater; earlier >= 0; earlier -= 1) {
    heap = less(heap, alive[earlier]!);
    const start = lowest[earlier]! + builtSince(earlier);
    if (heap.bytes - start > growth.bytes) growth = since(start, heap);
  }
  const allocated = { ...own, bytes: own.bytes - foreign };
  const replaceable = builtSince(-Infinity);
  if (allocated.bytes - replaceable > growth.bytes) growth = since(replaceable, allocated);
  const kept = Math.min(allocated.bytes, growth.bytes);
  const isSure = atLeast(plain) > limit || (kept > limit && Math.max(atLeast(allocated), atLeast(growth)) > limit);
  return isSure ? Math.min(most, Math.max(kept, plain.bytes)) : undefined;
}
