// Reads a trend from live memory, measured after rounds of calls. Each round multiplies the total of calls by √2, so
// two rounds double it, and take in at least one step of an array or a Map that grows in steps.

export interface Reading {
  calls: number;
  /** Without code of any kind. */
  bytes: number;
  machineCodeBytes: number;
}

export interface Trend {
  /** `faint` is growth in every round that is too small to tell from noise. `uneven` is growth with one fall in it. */
  shape: 'steady' | 'faint' | 'uneven' | 'growing';
  bytesPerCall: number;
  /** It rose by an object per call, overall and in the second half. Over few calls, a round alone is lost in noise. */
  isRising: boolean;
}

export const ROUND_FACTOR = Math.SQRT2;
/** They span the last three quarters of the calls. What came before is warm-up. */
export const READINGS_JUDGED = 5;
/** What V8 and the runner may add or drop by themselves between two readings. */
const NOISE = 64 * 1024;
/** Half of a slot in an array. */
export const LEAST_BYTES_PER_CALL = 4;
/** The smallest object. */
const OBJECT_BYTES = 16;

const rate = (from: Reading, to: Reading): number => (to.bytes - from.bytes) / (to.calls - from.calls);

/** As V8 optimises a deep path, such as `fetch` and a server, it keeps up to as much again in data about that code. */
const unexplained = (from: Reading, to: Reading): number =>
  to.bytes - from.bytes - Math.max(0, to.machineCodeBytes - from.machineCodeBytes);

const grows = (from: Reading, to: Reading): boolean =>
  unexplained(from, to) > NOISE && rate(from, to) >= LEAST_BYTES_PER_CALL;

const isRise = (from: Reading, to: Reading): boolean => unexplained(from, to) >= OBJECT_BYTES * (to.calls - from.calls);

export function trendOf(readings: Reading[]): Trend {
  const judged = readings.slice(-READINGS_JUDGED);
  const [quarter, , half, , last] = judged as [Reading, Reading, Reading, Reading, Reading];
  const rounds = judged.slice(1).map((to, index): [Reading, Reading] => [judged[index]!, to]);
  const falls = rounds.filter(([from, to]) => from.bytes - to.bytes > NOISE).length;
  const rises = rounds.filter((round) => isRise(...round)).length;
  // A leak keeps its pace. Warm-up, and a cache that is nearly full, slow down.
  const keepsPace = rate(half, last) * 3 >= rate(quarter, half);
  const overall = { bytesPerCall: rate(quarter, last), isRising: isRise(quarter, last) && isRise(half, last) };

  if (falls === 0 && keepsPace && grows(quarter, half) && grows(half, last)) return { shape: 'growing', ...overall };
  if (rises === rounds.length && keepsPace) return { shape: 'faint', ...overall };
  const isUneven = rises === rounds.length - 1 && rounds.filter((round) => grows(...round)).length === rises;
  return { shape: isUneven ? 'uneven' : 'steady', ...overall };
}
