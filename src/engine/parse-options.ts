import { inspect } from 'node:util';
import { KINDS, type Kind } from '../model/kinds.js';
import { maskText } from '../platform/secrets/mask.js';

/** `fail` fails the test, `warn` prints the finding, `off` does not look. */
export type Level = 'fail' | 'warn' | 'off';

export interface Options {
  /** Default `fail`. The `LEAKPROOF` environment variable overrides it. */
  mode?: Level;
  /** Judge all that a test opened when the test ends, without waiting for `afterAll`. Default `false`. */
  strict?: boolean;
  /** A level for single kinds. It can lower the mode, never raise it. */
  kinds?: Partial<Record<Kind, Level>>;
  /** The most milliseconds that a suspect gets to close: 100 while `idle`, 2000 while visibly `busy`. */
  waits?: { idle?: number; busy?: number };
  /** Memory that one test may retain, in bytes or as a size such as `'32MiB'`. Default `'16MiB'`. */
  heapLimit?: number | string;
  /** Whether a test past `heapLimit` is told what holds the memory. Default `'auto'`: where that takes a few seconds. */
  explainHeap?: 'auto' | 'always' | 'never';
  /** A folder, from the project's root, to which each test file writes a record. `LEAKPROOF_REPORT_DIR` overrides it. */
  reportDir?: string;
}

export interface Settings {
  mode: Level;
  strict: boolean;
  kinds: Partial<Record<Kind, Level>>;
  waits: { idle: number; busy: number };
  heapLimit: number;
  explainHeap: NonNullable<Options['explainHeap']>;
  reportDir: string | undefined;
}

export const DEFAULT_SETTINGS: Settings = {
  mode: 'fail',
  strict: false,
  kinds: {},
  waits: { idle: 100, busy: 2000 },
  heapLimit: 16 * 2 ** 20,
  explainHeap: 'auto',
  reportDir: undefined,
};

const LEVELS = ['fail', 'warn', 'off'] as const;
const UNITS: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

export function invalid(name: string, value: unknown, expected: string): TypeError {
  return new TypeError(`leakproof: ${name} must be ${expected}, but it is ${maskText(inspect(value, { depth: 0 }))}.`);
}

export function oneOf<T extends string>(name: string, value: unknown, valid: readonly T[]): T {
  if (valid.includes(value as T)) return value as T;
  throw invalid(name, value, `one of ${valid.map((word) => `'${word}'`).join(', ')}`);
}

/** The defined fields of an object that may have no keys but the valid ones. */
export function fieldsOf<Key extends string>(name: string, value: unknown, valid: readonly Key[]): [Key, unknown][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw invalid(name, value, 'an object');
  const unknown = Object.keys(value).find((key) => !valid.includes(key as Key));
  if (unknown !== undefined) {
    throw new TypeError(`leakproof: unknown key '${unknown}' in ${name}. Valid keys: ${valid.join(', ')}.`);
  }
  return Object.entries(value).filter(([, field]) => field !== undefined) as [Key, unknown][];
}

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
export function applyOptions(settings: Settings, options: unknown): Settings {
  const next = { ...settings, kinds: { ...settings.kinds }, waits: { ...settings.waits } };
  const keys = Object.keys(DEFAULT_SETTINGS) as (keyof Settings)[];
  for (const [key, value] of fieldsOf("configure()'s options", options, keys)) {
    switch (key) {
      case 'mode':
        next.mode = oneOf(key, value, LEVELS);
        break;
      case 'strict':
        next.strict = parseBoolean(key, value);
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
          next.kinds[kind] = oneOf(`kinds.${kind}`, level, LEVELS);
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

/** The milder of the mode and the kind's own level. */
export function levelOf(kind: Kind, { mode, kinds }: Pick<Settings, 'mode' | 'kinds'>): Level {
  const level = kinds[kind] ?? 'fail';
  return LEVELS.indexOf(level) > LEVELS.indexOf(mode) ? level : mode;
}
