// The parts of jest-circus 29 and 30 that the adapter uses.

export type TestFunction = (...args: unknown[]) => unknown;

export interface ProjectConfig {
  id: string;
  displayName?: { name: string } | undefined;
  testRunner: string;
  restoreMocks?: boolean;
  globals?: Record<string, unknown> | undefined;
}

type Mode = 'skip' | 'only' | 'todo' | undefined;

export interface DescribeBlock {
  type: 'describeBlock';
  mode: Mode;
  name: string;
  parent?: DescribeBlock;
  hooks: { type: 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach'; fn: TestFunction }[];
  children: (DescribeBlock | TestEntry)[];
}

export interface TestEntry {
  type: 'test';
  mode: Mode;
  name: string;
  parent: DescribeBlock;
  fn: TestFunction;
  errors: unknown[];
  failing: boolean;
  concurrent: boolean;
  timeout?: number;
}

export interface CircusState {
  rootDescribeBlock: DescribeBlock;
  currentDescribeBlock: DescribeBlock;
  hasFocusedTests: boolean;
  testTimeout: number;
  testNamePattern?: RegExp | null;
  unhandledErrors: unknown[];
}

export type CircusEvent =
  | { name: 'run_start' | 'run_finish' | 'start_describe_definition' | 'finish_describe_definition' }
  | { name: 'run_describe_start' | 'run_describe_finish'; describeBlock: DescribeBlock }
  | { name: 'hook_success'; hook: DescribeBlock['hooks'][number] }
  | { name: 'hook_failure'; error: unknown; test?: TestEntry; describeBlock?: DescribeBlock; hook: { type: string } }
  | { name: 'test_started' | 'test_fn_success' | 'test_fn_failure' | 'test_done'; test: TestEntry; error?: unknown };

export type EventHandler = (event: CircusEvent, state: CircusState) => Promise<void> | void;
