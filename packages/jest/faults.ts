// Under `leakproof faults`, each test runs as often as its round says, one at a time.
import { types } from '../../src/host/built-ins/unspied.js';
import type { Faults } from '../../src/run/entry-points/runner.js';
import type { CircusState, DescribeBlock, TestEntry, TestFunction } from './circus.js';
import { testsIn, titleOf } from './titles.js';

/** The wait for a verdict counts as the test's time, and so does the wait for a body that hangs. */
const EXTRA_MS = 30_000;

function callWithDone(fn: TestFunction, self: unknown): unknown {
  if (fn.length === 0) return fn.call(self);
  return new Promise<void>((resolve, reject) => fn.call(self, (error?: Error) => (error ? reject(error) : resolve())));
}

export function arrangeTests({ rootDescribeBlock, testTimeout }: CircusState, failures: Faults): void {
  const tests = testsIn(rootDescribeBlock);

  function runsOf(test: TestEntry): TestEntry[] {
    const [index, { fn }] = [tests.indexOf(test), test];
    const count = failures.round.countRuns(index);
    if (count === 0) return [{ ...test, mode: 'skip' }];
    // Jest drives a generator by itself.
    if (!fn || types.isGeneratorFunction(fn)) return [test];
    return Array.from({ length: count }, () => ({
      ...test,
      errors: [],
      concurrent: false,
      timeout: (test.timeout ?? testTimeout) + EXTRA_MS,
      fn(this: unknown) {
        return failures.run({ index, title: titleOf(test), run: () => callWithDone(fn, this) });
      },
    }));
  }

  /** A suite with no test to run skips its hooks too. */
  function arrange(block: DescribeBlock): DescribeBlock {
    block.children = block.children.flatMap<TestEntry | DescribeBlock>((child) =>
      child.type === 'test' ? runsOf(child) : arrange(child),
    );
    if (testsIn(block).every(({ mode }) => mode === 'skip')) block.hooks = [];
    return block;
  }
  arrange(rootDescribeBlock);
}
