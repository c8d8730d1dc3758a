// Checks what users pass to configure() and allowLeaks().
import { KINDS } from '../core/kinds.js';
import {
  DEFAULT_SETTINGS,
  HOUSEKEEPING_LEVELS,
  KIND_LEVELS,
  LEVELS,
  type Allowance,
  type Level,
  type Settings,
} from '../core/options.js';
import { fieldsOf, invalid, oneOf } from '../host/arguments.js';
import { types } from '../host/built-ins/unspied.js';

const UNITS: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

function parseBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw invalid(name, value, 'true or false');
  return value;
}

function parseMilliseconds(name: string, value: unknown): number {
  if (typeof value === 'number' && Number.isFinite(value) && value >= 0) return value;
  throw invalid(name, value, 'a number of milliseconds, 0 or more');
}

function parseBytes(name: string, value: unknown): number {
  const [, amount, unit = ''] = (typeof value === 'string' && /^(\d+(?:\.\d+)?) ?([a-z]+)$/i.exec(value.trim())) || [];
  const bytes = typeof value === 'number' ? value : Number(amount) * (UNITS[unit.toLowerCase()] ?? NaN);
  if (bytes > 0) return bytes;
  throw invalid(name, value, "a positive number of bytes, or a size such as '32MiB' (B, kB, MB, GB, KiB, MiB, GiB)");
}

/** Checks every option before it applies any, so a bad call changes nothing. */
export function applyOptions(settings: Settings, options: unknown, caller = 'configure'): Settings {
  const next = { ...settings, kinds: { ...settings.kinds }, waits: { ...settings.waits } };
  const keys = Object.keys(DEFAULT_SETTINGS) as (keyof Settings)[];
  for (const [key, value] of fieldsOf(`${caller}()'s options`, options, keys)) {
    switch (key) {
      case 'mode':
        next.mode = oneOf(key, value, LEVELS);
        break;
      case 'strict':
        next.strict = parseBoolean(key, value);
        break;
      case 'housekeeping':
        next.housekeeping = oneOf(key, value, HOUSEKEEPING_LEVELS);
        break;
      case 'heapLimit':
        next.heapLimit = parseBytes(key, value);
        break;
      case 'explainHeap':
        next.explainHeap = oneOf(key, value, ['auto', 'always', 'never'] as const);
        break;
      case 'reportDir':
        if (typeof value !== 'string' || value.trim() === '') throw invalid(key, value, 'the path of a folder');
        next.reportDir = value;
        break;
      case 'kinds':
        for (const [kind, level] of fieldsOf(key, value, KINDS))
          next.kinds[kind] = oneOf(`kinds.${kind}`, level, KIND_LEVELS);
        break;
      case 'waits':
        for (const [state, ms] of fieldsOf(key, value, ['idle', 'busy'] as const)) {
          next.waits[state] = parseMilliseconds(`waits.${state}`, ms);
        }
    }
  }
  return next;
}

export function modeFromEnvironment(env: NodeJS.ProcessEnv): Level | undefined {
  const value = env.LEAKPROOF?.trim().toLowerCase();
  return value ? oneOf('the LEAKPROOF variable', value, LEVELS) : undefined;
}

const ALLOWANCE_FIELDS = ['kind', 'description', 'from', 'file'] as const;

export function parseAllowance(allowance: unknown, reason: unknown): Allowance {
  const fields = fieldsOf("allowLeaks()'s first argument", allowance, ALLOWANCE_FIELDS);
  if (fields.length === 0)
    throw invalid("allowLeaks()'s first argument", allowance, `at least one of ${ALLOWANCE_FIELDS.join(', ')}`);
  for (const [field, value] of fields) {
    if (field === 'kind') for (const kind of [value].flat()) oneOf(field, kind, KINDS);
    else if (!types.isRegExp(value) && (typeof value !== 'string' || value === '')) {
      throw invalid(field, value, 'a string that is not empty, or a regular expression');
    }
  }
  if (typeof reason !== 'string' || reason.trim() === '') {
    throw invalid("allowLeaks()'s second argument", reason, 'the reason why this leak is acceptable');
  }
  return Object.fromEntries(fields);
}
