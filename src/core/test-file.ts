import type { FileRecord } from './record.js';

/** What a runner says of the file that it runs. */
export interface TestFile {
  runner: FileRecord['runner'];
  /** Absolute. */
  path: string;
  project?: string | undefined;
  /** Tells apart projects that have no name. */
  projectId?: string | undefined;
  /** For the runner's own process, whose `path` is a name in the project's root. */
  isMainProcess?: boolean;
  /** Where the run collects the results of its files. Absent when there is only a setup entry. */
  resultsFolder?: string | undefined;
  /** Asked only once they have all been collected. */
  listTests(): { title: string; willRun: boolean }[];
}

export type Outcome = 'passed' | 'failed' | 'skipped' | 'expected to fail';
