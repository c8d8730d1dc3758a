import type { GrowthOptions } from '../../../core/options.js';
import { fieldsOf, invalid } from '../../../host/arguments.js';

export interface Plan extends Required<GrowthOptions> {
  /** What `timeLimit` may be raised to for a verdict. A limit that the user has set stands. */
  longestTimeLimit: number;
}

/** Enough for 10,000 calls that each wait for a timer, on a busy machine. */
const LONGEST_TIME_LIMIT = 30_000;

/** Fewer make no trend. */
export const FEWEST_CALLS = 20;

export function parsePlan(options: unknown = {}): Plan {
  const given = new Map(fieldsOf("expectNoGrowth()'s options", options, ['calls', 'timeLimit']));
  const calls = given.has('calls') ? given.get('calls') : 100_000;
  const usualTimeLimit = given.has('calls') ? Infinity : 2000;
  const timeLimit = given.has('timeLimit') ? given.get('timeLimit') : usualTimeLimit;
  if (typeof calls !== 'number' || !Number.isSafeInteger(calls) || calls < FEWEST_CALLS)
    throw invalid('calls', calls, `a whole number, ${FEWEST_CALLS} or more`);
  if (typeof timeLimit !== 'number' || !(timeLimit > 0))
    throw invalid('timeLimit', timeLimit, 'a positive number of milliseconds');
  return { calls, timeLimit, longestTimeLimit: given.size > 0 ? timeLimit : LONGEST_TIME_LIMIT };
}
