// From options to settings. Only what has yet to be checked loads the schemas.
import { isCostWanted } from '../core/costs.js';
import { LEVELS, type Level, type Options, type Settings } from '../core/options.js';
import { anyOf, invalid } from '../host/arguments.js';
import { parseOptions } from './option-schemas.js';
import { toBytes } from './sizes.js';

export { parseAllowance } from './option-schemas.js';

const overlay = <T extends object>(base: T, given: Partial<T> = {}): T => ({
  ...base,
  ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
});

/** For options that have been checked. */
export function withOptions(settings: Settings, { kinds, waits, heapLimit, allow = [], ...others }: Options): Settings {
  return overlay(settings, {
    ...others,
    kinds: overlay(settings.kinds, kinds),
    waits: overlay(settings.waits, waits),
    allow: [...settings.allow, ...allow],
    heapLimit: toBytes(heapLimit ?? settings.heapLimit),
  });
}

/** Checks every option before it applies any, so a bad call changes nothing. */
export const applyOptions = (settings: Settings, options: unknown, caller = 'configure'): Settings =>
  withOptions(settings, parseOptions(options, caller));

export function modeFromEnvironment(env: NodeJS.ProcessEnv): Level | undefined {
  const value = env.LEAKPROOF?.trim().toLowerCase();
  const mode = LEVELS.find((level) => level === value);
  if (value && !mode) throw invalid('the LEAKPROOF variable', value, anyOf(LEVELS));
  if (env.LEAKPROOF_DEBUG && !isCostWanted(env))
    throw invalid('the LEAKPROOF_DEBUG variable', env.LEAKPROOF_DEBUG, "'cost'");
  return mode;
}
