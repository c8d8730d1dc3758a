// What an adapter and its file's run do under `leakproof faults`.
import type { Round } from './round.js';

export interface Body {
  /** The test's place in its file. */
  index: number;
  title: string;
  run(): unknown;
  /** For a runner whose time limit is a part of `run`. */
  isTimeOut?(error: unknown): boolean;
}

export interface Faults {
  /** Tells how often each test has to run. */
  readonly round: Pick<Round, 'plan' | 'countRuns'>;
  /** Each time, its body goes through here. Where a step is to fail, what the body throws is dropped. */
  run(body: Body): unknown;
  /** Called after the test's hooks. */
  endTest(): void;
  /** Called after the file's hooks, before anything is closed for it. */
  endFile(): void;
}
