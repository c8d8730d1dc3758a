import type { Kind } from './kinds.js';

/** `fail` fails the test, `warn` prints the finding, `off` does not look. */
export type Level = 'fail' | 'warn' | 'off';

/** Strictest first. */
export const LEVELS = ['fail', 'warn', 'off'] as const;

/** A kind can also be a `note`, which fails nothing and is printed once per cause. */
export type KindLevel = Level | 'note';

export const KIND_LEVELS = ['fail', 'warn', 'note', 'off'] as const;

export const HOUSEKEEPING_LEVELS = ['note', 'fail', 'off'] as const;

export interface Options {
  /** Default `fail`. The `LEAKPROOF` environment variable overrides it. */
  mode?: Level;
  /** Judge all that a test opened when the test ends, without waiting for `afterAll`. Default `false`. */
  strict?: boolean;
  /** A level for single kinds. It can lower the mode, never raise it. */
  kinds?: Partial<Record<Kind, KindLevel>>;
  /** The level of the timers, listeners, ports, observers and globals that packages keep for themselves. Default `note`. */
  housekeeping?: 'note' | 'fail' | 'off';
  /** The most milliseconds that a suspect gets to close: 100 while `idle`, 2000 while visibly `busy`. */
  waits?: { idle?: number; busy?: number };
  /** Memory that one test may retain, in bytes or as a size such as `'32MiB'`. Default `'16MiB'`. */
  heapLimit?: number | string;
  /** Whether a test past `heapLimit` is told what holds the memory. Default `'auto'`: where that takes about 2 s. */
  explainHeap?: 'auto' | 'always' | 'never';
  /** A folder, from the project's root, to which each test file writes a record. `LEAKPROOF_REPORT_DIR` overrides it. */
  reportDir?: string;
  /** Leaks to accept in every file and in the main process. A later list adds to an earlier one. */
  allow?: readonly (Allowance & { reason: string })[];
  /** Watch the Node processes that tests, hooks and global setup start. If it is not set, the summary names such a one. */
  children?: boolean;
}

/** The later wins, but its `allow` adds to the earlier's. */
export const mergeOptions = (earlier: Options = {}, later: Options = {}): Options => ({
  ...earlier,
  ...later,
  ...(earlier.allow && { allow: [...earlier.allow, ...(later.allow ?? [])] }),
});

export interface Waits {
  idle: number;
  busy: number;
}

export interface Settings {
  mode: Level;
  strict: boolean;
  kinds: Partial<Record<Kind, KindLevel>>;
  housekeeping: NonNullable<Options['housekeeping']>;
  waits: Waits;
  heapLimit: number;
  explainHeap: NonNullable<Options['explainHeap']>;
  reportDir: string | undefined;
  allow: readonly Allowance[];
  children: boolean | undefined;
}

export const DEFAULT_SETTINGS: Settings = {
  mode: 'fail',
  strict: false,
  kinds: {},
  housekeeping: 'note',
  waits: { idle: 100, busy: 2000 },
  heapLimit: 16 * 2 ** 20,
  explainHeap: 'auto',
  reportDir: undefined,
  allow: [],
  children: undefined,
};

/** Says which leaks to allow. A leak must match every field that is given. */
export interface Allowance {
  kind?: Kind | readonly Kind[];
  /** Text in the finding's description, or a pattern for it. */
  description?: string | RegExp;
  /** The name of a package that the opening call went through, or a pattern for it. */
  from?: string | RegExp;
  /** Part of the path of a file that the opening call went through, with `/` on every system, or a pattern for it. */
  file?: string | RegExp;
}

export interface FailureOptions {
  /** Also fail each SQL statement by losing its connection, after which `ROLLBACK` fails too. Default `false`. */
  lostConnections?: boolean;
  /** The most runs in which a step fails. With more paths than that, the check throws. Default 100. */
  maxRuns?: number;
}

export interface GrowthOptions {
  /** How often to call the function. A cache may take a fifth as many calls to fill. Default: 100,000 if time allows. */
  calls?: number;
  /** The most milliseconds to spend in the calls. Default 2000, or no limit when `calls` is given. */
  timeLimit?: number;
}
