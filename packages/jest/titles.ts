import type { TestFile } from '../../src/core/test-file.js';
import type { CircusState, DescribeBlock, TestEntry } from './circus.js';

/** Outermost first, without the root block. */
const lineageOf = (node: TestEntry | DescribeBlock): (TestEntry | DescribeBlock)[] =>
  node.parent ? [...lineageOf(node.parent), node] : [];

const namesOf = (test: TestEntry): string[] => lineageOf(test).map(({ name }) => name);

export const titleOf = (test: TestEntry): string => namesOf(test).join(' > ');

export const testsIn = ({ children }: DescribeBlock): TestEntry[] =>
  children.flatMap((child) => (child.type === 'test' ? child : testsIn(child)));

/** Circus decides this only as it reaches each test. */
function willRun(test: TestEntry, { hasFocusedTests, testNamePattern }: CircusState): boolean {
  if (lineageOf(test).some(({ mode }) => mode === 'skip' || mode === 'todo')) return false;
  if (hasFocusedTests && test.mode !== 'only') return false;
  return testNamePattern?.test(namesOf(test).join(' ')) ?? true;
}

export const listTests = (state: CircusState): ReturnType<TestFile['listTests']> =>
  testsIn(state.rootDescribeBlock).map((test) => ({ title: titleOf(test), willRun: willRun(test, state) }));
