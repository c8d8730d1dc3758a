// What passes between `leakproof faults` and the processes that run its test files, through a temporary folder.
import type { DetectorName } from './disabled.js';
import type { Readings, RecordedFinding, Source } from './record.js';
import type { FailurePath, Step } from './steps.js';

/** Names the folder. */
export const FAULTS_VARIABLE = 'LEAKPROOF_FAULTS';
/** The first round has none, and lists the steps. */
export const PLAN_FILE = 'plan.json';
/** Each test file appends its events to a file with this ending, one to a line. */
export const EVENTS_ENDING = '.jsonl';
export const FAULTS_FOLDER = 'node_modules/.cache/leakproof-faults';

export interface ListedTest {
  /** Absolute. */
  file: string;
  project: string;
  /** Its place in the file, since a title may be random. */
  index: number;
  title: string;
  /** How long its body took. */
  plainMs: number;
}

export interface PlannedPath extends FailurePath {
  id: number;
  test: ListedTest;
}

export interface Plan {
  paths: PlannedPath[];
  /** What a test's body left to its hooks, or leaked, when nothing failed. */
  left: string[];
  /** The tests ahead of a chosen one run too, since it may need what they do. */
  runsEarlierTests: boolean;
}

export type PathFinding = Omit<RecordedFinding, 'test'>;

export type FaultsEvent =
  | { type: 'listed'; test: ListedTest; steps: (Step & { lines: Source[] })[]; left: string[]; unseen: string[] }
  | { type: 'failed' | 'not reached' | 'undecided'; id: number }
  | { type: 'tried'; id: number; findings: PathFinding[]; readings: Readings }
  | { type: 'ended'; disabled: DetectorName[] };
