import type { Kind } from './kinds.js';

/** One finding, as plain data. Resources of one description from one line are counted together. */
export interface Leak {
  kind: Kind;
  /** What was left behind, such as `interval, every 1000 ms`. */
  description: string;
  /** The line that opened it, as `file:line:column` from the working directory. Memory has none. */
  location?: string;
  /** The package that opened it, when that was not your own code. */
  library?: string;
  /** For memory: what has piled up, and the shortest path that holds it. */
  heldBy?: string;
  /** From `expectNoLeaksOnFailure`: the steps whose failure leaves it, each with its line. */
  failedSteps?: string[];
  /** The call that would release it. */
  fix: string;
  count: number;
  /** The id of the rule that set its level, which has a page in the package's `docs/rules`. leakproof always gives one. */
  rule?: string;
}

/** Text that a runner shows among a test's errors. */
export interface Remark {
  name: string;
  message: string;
  stack: string;
}

/** A failure on its way to a runner or a caller, each of which builds its own kind of error from it. */
export interface Failure extends Remark {
  name: 'LeakError';
  leaks: Leak[];
}
