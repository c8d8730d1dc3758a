// Many records, merged. Every format is drawn from this, and `--format json` prints it as it is.
import type { Kind } from '../../core/kinds.js';
import type { FailedStep, FindingStatus, RecordedTest, Source } from '../../core/record.js';

export interface Culprit {
  file: string;
  project?: string;
  isMainProcess?: boolean;
  /** Null when the file as a whole is to blame. */
  test: string | null;
  status: FindingStatus;
  count: number;
}

/** All the leaks of one kind that one line opens. */
export interface Cause {
  kind: Kind;
  description: string;
  fix: string;
  /** Absent where the records are an earlier release's. */
  rule?: string;
  source?: Source;
  library?: string;
  heldBy?: string;
  /** Those whose failure leaves it, from `leakproof faults`. */
  failedSteps?: FailedStep[];
  /** Resources, over all culprits. */
  count: number;
  culprits: Culprit[];
}

export interface Report {
  format: 'leakproof-report';
  formatVersion: 1;
  /** `leaks` counts resources. It and `leakingTests` include those that the baseline lists, and no notes. */
  totals: { files: number; tests: number; leakingTests: number; leaks: number; knownLeaks: number };
  /** Most culprits first. The order depends on neither time nor sharding. */
  causes: Cause[];
  /** By path. */
  files: { file: string; project?: string; tests: RecordedTest[] }[];
}
