import * as v from 'valibot';
import type { GrowthOptions } from '../../../core/options.js';
import { fields, numberThat, parse, wholeNumberIn } from '../../../host/schema.js';

export interface Plan extends Required<GrowthOptions> {
  /** What `timeLimit` may be raised to for a verdict. A limit that the user has set stands. */
  longestTimeLimit: number;
}

/** Enough for 10,000 calls that each wait for a timer, on a busy machine. */
const LONGEST_TIME_LIMIT = 30_000;

/** Fewer make no trend. */
export const FEWEST_CALLS = 20;

const OPTIONS = fields({
  calls: v.optional(wholeNumberIn(FEWEST_CALLS)),
  timeLimit: v.optional(numberThat((ms) => ms > 0, 'a positive number of milliseconds')),
});

export function parsePlan(options: unknown = {}): Plan {
  const { calls, timeLimit } = parse(OPTIONS, options, "expectNoGrowth()'s options");
  const ownLimit = timeLimit ?? (calls && Infinity);
  return { calls: calls ?? 100_000, timeLimit: ownLimit ?? 2000, longestTimeLimit: ownLimit ?? LONGEST_TIME_LIMIT };
}
