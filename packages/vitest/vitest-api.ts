// The parts of Vitest 2.1 to 5 that the adapter uses, and every reach into its internals.
import type { Frame } from '../../src/core/origin.js';
import type { RunLink } from '../../src/core/run.js';
import { path } from '../../src/host/built-ins/unspied.js';
import type { Realm } from '../../src/host/realms/realm.js';

interface TaskResult {
  state: string;
  pending?: boolean;
  retryCount?: number;
  errors?: object[];
  /** Vitest 5 prints the errors that it finds here. */
  attempts?: { state: string; errors?: object[] }[];
}

export interface Task {
  id: string;
  name: string;
  mode: string;
  concurrent?: boolean;
  meta: object;
  suite?: Task;
  file: Task;
  tasks?: Task[];
  result?: TaskResult;
}

export interface Test extends Task {
  fails?: boolean;
  retry?: unknown;
  context: object;
  onFinished?: (() => unknown)[];
}

export type Hook = (...args: unknown[]) => unknown;

export const isLeftOut = ({ mode }: Task): boolean => mode === 'skip' || mode === 'todo';

interface Hooks {
  beforeAll: Hook[];
  beforeEach: Hook[];
  afterAll: Hook[];
  aroundAll?: Hook[];
  aroundEach?: Hook[];
}

export interface TestRunner {
  /** Runs in the place of the test's function, if it is there. */
  runTask?(test: Test): unknown;
  onTaskUpdate(packs: [string, TaskResult | undefined, object][], events: []): Promise<unknown>;
}

/** What a `describe` body adds its tests to. Vitest 2 has no `suite` here. */
export interface Collector {
  type: 'collector';
  suite?: Task | undefined;
  tasks: { type: string }[];
  on(name: 'beforeAll', hook: Hook): void;
}

export interface SuiteApi {
  runnerPrototype: object;
  getCurrentSuite(): Collector;
  getHooks(suite: Task): Hooks;
  getFn(test: Test): () => unknown;
}

export interface VitestApi {
  test: object;
  beforeEach(hook: () => void): void;
  vi: { stubGlobal: Hook };
  TestRunner?: {
    prototype: object;
    getCurrentSuite: SuiteApi['getCurrentSuite'];
    getSuiteHooks?: SuiteApi['getHooks'];
    getTestFn: SuiteApi['getFn'];
  };
}

/** Vitest keeps its exports here for `import.meta.vitest`. An import would cost a round trip to the main process. */
export const exportsOfVitest = (realm: Realm): VitestApi | undefined =>
  (realm as { __vitest_index__?: VitestApi }).__vitest_index__;

/** Vitest 4.1 moved these from two entries of their own to a class. */
export async function loadSuiteApi(
  { TestRunner }: VitestApi,
  importFromVitest: (subpath: string) => Promise<unknown>,
): Promise<SuiteApi> {
  if (TestRunner?.getSuiteHooks) {
    return {
      runnerPrototype: TestRunner.prototype,
      getCurrentSuite: TestRunner.getCurrentSuite,
      getHooks: TestRunner.getSuiteHooks,
      getFn: TestRunner.getTestFn,
    };
  }
  const { VitestTestRunner } = (await importFromVitest('/runners')) as { VitestTestRunner: { prototype: object } };
  const { getCurrentSuite, getHooks, getFn } = (await importFromVitest('/suite')) as SuiteApi;
  return { runnerPrototype: VitestTestRunner.prototype, getCurrentSuite, getHooks, getFn };
}

export interface WorkerState {
  ctx: { environment: { name: string } };
  config: {
    name?: string;
    isolate?: boolean;
    poolOptions?: Record<string, { isolate?: boolean; singleFork?: boolean; singleThread?: boolean } | undefined>;
    pool: string;
    root: string;
    restoreMocks?: boolean;
    unstubEnvs?: boolean;
    unstubGlobals?: boolean;
  };
  filepath: string;
  providedContext?: Record<string, unknown>;
  evaluatedModules?: { idToModuleMap: Map<string, { exports?: unknown }> };
  moduleCache?: Map<string, { exports?: unknown }>;
}

export function workerStateOf(realm: Realm): WorkerState {
  const state = (realm as { __vitest_worker__?: WorkerState }).__vitest_worker__;
  if (!state)
    throw new Error("leakproof/vitest works only inside Vitest. List it under `setupFiles` in Vitest's configuration.");
  return state;
}

/** The name under which the plugin provides a `RunLink`. */
export const LINK_KEY = 'leakproof';

export const linkOf = (state: WorkerState): RunLink | undefined =>
  state.providedContext?.[LINK_KEY] as RunLink | undefined;

/** Grows with each module that a test file imports, those that Node loads for it included. */
export const countModules = (state: WorkerState): number =>
  (state.evaluatedModules?.idToModuleMap ?? state.moduleCache)?.size ?? 0;

export function exportsOfOwnModules(state: WorkerState): unknown[] {
  const modules = [...(state.evaluatedModules?.idToModuleMap ?? state.moduleCache ?? [])];
  return modules.filter(([id]) => !/node_modules|^node:/.test(id)).map(([, loaded]) => loaded.exports);
}

/** What Vitest is configured to call on `vi` before each test. */
export const restorersOf = ({ config }: WorkerState): string[] => [
  ...(config.restoreMocks ? ['restoreAllMocks'] : []),
  ...(config.unstubEnvs ? ['unstubAllEnvs'] : []),
  ...(config.unstubGlobals ? ['unstubAllGlobals'] : []),
];

/** The vm pools give each file a context of its own, whatever `isolate` says. */
export const hasSandbox = ({ config }: WorkerState): boolean => config.pool.startsWith('vm');

/** Whether `globalThis` and `node_modules` stay for the next file. */
export function keepsGlobals(state: WorkerState): boolean {
  if (hasSandbox(state)) return false;
  const { config } = state;
  const { isolate = config.isolate, singleFork, singleThread } = config.poolOptions?.[config.pool] ?? {};
  return isolate === false || singleFork === true || singleThread === true;
}

const STOCK_ENVIRONMENTS = new Set(['node', 'jsdom', 'happy-dom', 'edge-runtime']);

/** An environment is named by a path, which may lack its extension, or by the end of a package's name. */
export function customEnvironmentOf({ config, ctx }: WorkerState): { hasFrame(frame: Frame): boolean } | undefined {
  const { name } = ctx.environment;
  if (STOCK_ENVIRONMENTS.has(name)) return undefined;
  const location = path.resolve(config.root, name);
  return {
    hasFrame: ({ file, package: library }) =>
      library === `vitest-environment-${name}` ||
      [location, `${location}${path.extname(file)}`].includes(path.resolve(file)),
  };
}

/** Since Vitest 4, Vite's own evaluator runs an environment, and gives its code no file name. Tests have another evaluator. */
export const isInEvaluatedEnvironment = (site: Partial<NodeJS.CallSite>): boolean =>
  /^eval at runInlinedModule .*module-runner/.test(site.getEvalOrigin?.() ?? '');

export const isTimeOut = (error: unknown): boolean =>
  /^(Test|Hook) timed out in /.test(String((error as { message?: unknown } | null | undefined)?.message));
