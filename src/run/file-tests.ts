// The tests of one file as their runner knows them. A scope holds nothing of the runner's, so they are kept here.
import type { Failure, Remark } from '../core/leak.js';
import type { Scope } from '../core/scope.js';
import type { Culprits } from '../output/file-report.js';

export interface RunnersTest {
  /** The names of its suites and its own, joined by ` > `. */
  title(): string;
  /** May be called after it has ended. */
  fail(failure: Failure): void;
  /** Adds to the errors of a test that has failed by itself. */
  remark(remarks: Remark[]): void;
  /** Drops what the runner itself keeps of the test's data. Called before memory is measured in earnest. */
  dropData?(): void;
}

export class FileTests extends WeakMap<Scope, RunnersTest> implements Culprits {
  constructor(
    private readonly file: Pick<RunnersTest, 'fail'>,
    /** Nothing fails for a leak. */
    private readonly isMuted: boolean,
  ) {
    super();
  }

  readonly titleOf = (culprit: Scope): string | undefined => this.get(culprit)?.title();

  fail(culprit: Scope, failure: Failure): void {
    if (!this.isMuted) (this.get(culprit) ?? this.file).fail(failure);
  }
}
