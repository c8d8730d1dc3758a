// What a scan runs.
import type { Runner } from './choose-runner.js';
import type { TestScript } from './test-script.js';

export interface Suite extends Omit<TestScript, 'runner'> {
  /** The way to it from the workspace's root, or Angular's name for it. Undefined for a project that is scanned alone. */
  name?: string;
  /** Where the runner starts. */
  directory: string;
  runner: Runner;
  /** The program that starts the runner, in its own process. `args` are then that program's. */
  host?: { command: string; bin: string; builder: string };
  /** It has a `test` script, which is not followed. */
  ignoresScript: boolean;
}

export interface Plan {
  suites: Suite[];
  /** Sentences on the packages that cannot be scanned. */
  problems: string[];
  /** Packages that have a `test` script, and neither runner. */
  passedOver: string[];
}
