// Every reach into Jest's main process. Its public hooks will not do: `projects` inherit no setup file, and a preset or
// the command line replaces the reporters, the global teardown and the results' processor.
import { createRequire } from 'node:module';
import { hostModules } from '../../../src/host/realms/host-modules.js';
import { replace } from '../../../src/host/built-ins/patch.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import type { Config } from './projects.js';

const MAIN_FILE = /[\\/]build[\\/]index\.js$/;

interface ResolvedConfig extends Config {
  globalTeardown?: string;
  runner: string;
  testRunner: string;
  setupFiles: string[];
}

export interface Test {
  path: string;
  context: { config: ResolvedConfig };
}

export interface Results {
  success: boolean;
  numTotalTestSuites: number;
  numFailedTestSuites: number;
  numRuntimeErrorTestSuites: number;
  numTotalTests: number;
  numFailedTests: number;
  testResults: { testFilePath: string; numPassingTests: number; numFailingTests: number }[];
}

export interface Scheduler {
  _globalConfig: {
    watch: boolean;
    watchAll: boolean;
    collectTests?: boolean;
    globalTeardown?: string;
    projects?: unknown[];
    testResultsProcessor?: string;
  };
  /** Passes each event on to the reporters. */
  _dispatcher: { _reporters: object[] };
}

type Method = (...args: unknown[]) => Promise<unknown>;

/** By what it exports, since a link can give a package's folder any name. */
const findLoaded = (isIt: (exported: object) => boolean): string | undefined =>
  Object.keys(hostModules).find((file) => MAIN_FILE.test(file) && isIt(Object(hostModules[file]?.exports) as object));

/** Undefined outside Jest's main process, as when an editor or a linter reads the configuration. */
export const findCore = (): string | undefined => findLoaded((exported) => 'createTestScheduler' in exported);

/** Jest loads `jest-runner` only when it has tests to run. */
export const hasRunTests = (): boolean => findLoaded((exported) => 'EmittingTestRunner' in exported) !== undefined;

/** The files in which a test has run. */
export const listRanFiles = ({ testResults }: Results): string[] =>
  testResults.flatMap((file) => (file.numPassingTests + file.numFailingTests > 0 ? file.testFilePath : []));

/** A custom runner need not run setup files. */
export const hasJestsRunners = ({ runner, testRunner }: ResolvedConfig): boolean =>
  /[\\/]jest-runner[\\/]/.test(runner) && /[\\/]jest-circus[\\/]/.test(testRunner);

export const versionOf = (core: string): string =>
  (createRequire(core)(path.join(core, '../../package.json')) as { version: string }).version;

export function around<Self, Args extends unknown[], Result = unknown>(
  target: object,
  name: string,
  intercept: (proceed: () => Promise<Result>, args: Args, self: Self) => Promise<Result>,
): void {
  const standIn = new Proxy(Reflect.get(target, name) as Method, {
    apply: (method, self: Self, args: Args) =>
      intercept(() => Reflect.apply(method, self, args) as Promise<Result>, args, self),
  });
  replace(target, name, standIn);
}

/** Jest exports neither of these two classes, only what makes an instance. */
export async function loadSchedulerPrototype(core: string): Promise<object> {
  const { createTestScheduler } = createRequire(core)(core) as { createTestScheduler: Method };
  return Object.getPrototypeOf(await createTestScheduler({ reporters: [] }, {})) as object;
}

/** Its `requireAndTranspileModule` loads a global hook, and waits for it to run. */
export async function loadTransformerPrototype(core: string): Promise<object> {
  const { createScriptTransformer } = createRequire(core)('@jest/transform') as { createScriptTransformer: Method };
  return Object.getPrototypeOf(await createScriptTransformer({ transform: [] })) as object;
}

/** Those of the projects run first, and each file runs once. */
export function lastTeardownOf(tests: Test[], { _globalConfig: { globalTeardown } }: Scheduler): string | undefined {
  return [...new Set([...tests.map(({ context }) => context.config.globalTeardown), globalTeardown])].findLast(Boolean);
}
