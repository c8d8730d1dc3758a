// What one test file writes to `reportDir`. Users store these, so docs/formats.md is a promise about every field.
import type { Kind } from './kinds.js';

export const RECORD_FORMAT = 'leakproof-record';
export const RECORD_VERSION = 1;
/** A record is written under another name first, so a file with this ending is whole unless it was damaged later. */
export const RECORD_ENDING = '.leakproof.json';
/** Where `scan` leaves its records unless it is told otherwise, from the project's root. */
export const SCAN_FOLDER = 'node_modules/.cache/leakproof-scan';

/** The line that opened a resource. */
export interface Source {
  /** From the project's root, with `/` on every system. */
  file: string;
  line: number;
  column: number;
  /** The line's text, trimmed, with possible secrets blanked. */
  code?: string;
}

/** Worst first. `known` is a leak that the baseline lists. */
export const STATUSES = ['failed', 'warned', 'noted', 'known'] as const;

export type FindingStatus = (typeof STATUSES)[number];

/** The step that was made to fail. */
export interface FailedStep {
  /** Such as `BEGIN`. */
  name: string;
  /** The line that takes it, and then its callers. */
  lines: Source[];
  /** The file and title of the test that was run for it. */
  test?: string;
}

/** Resources of one description, from one line, that one test left. */
export interface RecordedFinding {
  /** The test's title, or null when the file as a whole is to blame. */
  test: string | null;
  status: FindingStatus;
  kind: Kind;
  description: string;
  fix: string;
  count: number;
  /** The id of the rule that set its level. A record that an earlier release wrote has none. */
  rule?: string;
  source?: Source;
  /** The line that opened it, where that is in a helper, and `source` is the helper's caller. */
  openedAt?: Source;
  library?: string;
  heldBy?: string;
  /** Only from `leakproof faults`. */
  failedStep?: FailedStep;
}

/** The state of the process after a test. */
export interface Readings {
  /** Garbage included: no collection is forced. */
  heapBytes: number;
  bufferBytes: number;
  /** Null where the system has no list of them. */
  descriptors: number | null;
  /** Timers, sockets and the like that hold the process open, the runner's own included. */
  handles: number;
  /** Connections, summed over all open pools. */
  pool: { total: number; idle: number; waiting: number };
}

export interface RecordedTest extends Readings {
  /** The names of its suites and its own, joined by ` > `. */
  title: string;
  /** Whether it failed for a reason other than a leak. */
  hasFailed: boolean;
}

export interface FileRecord {
  format: typeof RECORD_FORMAT;
  formatVersion: typeof RECORD_VERSION;
  /** The same for each run of this file in this project. Of two records with one id, the later counts. */
  id: string;
  runner: 'vitest' | 'jest';
  /** The name of the runner's project, where it has one. */
  project?: string;
  /** The project's root, from the root of its workspace or repository. Absent when the two are one. */
  package?: string;
  file: string;
  /** The record is of the runner's own process, and `file` is a name for that. */
  isMainProcess?: boolean;
  /** ISO 8601. */
  startedAt: string;
  /** In the order in which they ended. Of a test that was retried, only the last attempt. */
  tests: RecordedTest[];
  /** The titles of the tests that did not run. */
  skipped: string[];
  /** The names of the detectors that were disabled. Absent when none was. */
  disabled?: string[];
  findings: RecordedFinding[];
}
