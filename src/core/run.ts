// What passes between the runner's main process and the processes that run its test files.
import type { Costs } from './costs.js';
import type { Disabled } from './disabled.js';
import type { Options } from './options.js';
import type { RecordedFinding } from './record.js';

/** What the entry for the whole run tells each test file. */
export interface RunLink {
  options: Options;
  /** Where the file leaves its `FileResult`. Absent when nobody will read it. */
  resultsFolder?: string | undefined;
}

export interface FileResult {
  /** Absolute. */
  path: string;
  /** As in a record. */
  file: string;
  project?: string | undefined;
  isMainProcess?: boolean | undefined;
  findings: RecordedFinding[];
  /** How many entries of the baseline the file has shown to be needless, in whole or in part. */
  fixed: number;
  /** The lines that started a Node server in which nothing was watched. */
  unwatchedChildren?: string[] | undefined;
  /** With LEAKPROOF_DEBUG=cost. */
  costs?: Costs | undefined;
  /** `fails` is set in the one result that fails for it. */
  disabled?: (Disabled & { fails: boolean })[] | undefined;
}
