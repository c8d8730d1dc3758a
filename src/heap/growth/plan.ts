import type { GrowthOptions } from '../../model/options.js';
import { fieldsOf, invalid } from '../../platform/arguments.js';

export type Plan = Required<GrowthOptions>;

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
  return { calls, timeLimit };
}
