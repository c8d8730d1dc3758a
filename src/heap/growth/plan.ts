import { fieldsOf, invalid } from '../../engine/parse-options.js';

export interface GrowthOptions {
  /** How often to call the function. A cache may take a fifth as many calls to fill. Default: 100,000 if time allows. */
  calls?: number;
  /** The most milliseconds to spend in the calls. Default 2000, or no limit when `calls` is given. */
  timeLimit?: number;
}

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
