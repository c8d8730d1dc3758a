/** By cause: the milliseconds that leakproof has taken, and in how many goes. */
export type Costs = Record<string, { ms: number; times: number }>;

export const isCostWanted = (env: NodeJS.ProcessEnv): boolean => env.LEAKPROOF_DEBUG?.trim().toLowerCase() === 'cost';

/** Where the loader leaves its own time, on `process`. It runs before there is anything to tell. */
export const LOADING_TIMES = Symbol.for('leakproof.loadingTimes');
