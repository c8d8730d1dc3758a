// Hears Vitest's events through its runner class rather than through hooks, whose order depends on the user's setup.
import { createRequire } from 'node:module';
import {
  assertSupported,
  hooksError,
  isUntested,
  versionIn,
  type RunnerManifest,
} from '../../src/core/runner-versions.js';
import { context } from '../../src/host/async/context.js';
import { ownership } from '../../src/host/async/ownership.js';
import { replace } from '../../src/host/built-ins/patch.js';
import { readFileSync, workingDirectory } from '../../src/host/built-ins/unmocked.js';
import { path } from '../../src/host/built-ins/unspied.js';
import { folderWith } from '../../src/host/project/project-root.js';
import type { Modules } from '../../src/host/realms/host-modules.js';
import type { Realm } from '../../src/host/realms/realm.js';
import { excuseGlobal, shouldBeginFile, warnOfUntested } from '../../src/run/entry-points/runner.js';
import { dropHooksOnceRun } from './finish-hooks.js';
import { followFixtures, type FixtureScope } from './fixtures.js';
import { noteWorkerFixture } from './surroundings.js';
import { noteSignal } from './test-signal.js';
import {
  exportsOfVitest,
  hasSandbox,
  linkOf,
  loadSuiteApi,
  workerStateOf,
  type Hook,
  type Task,
  type Test,
  type TestRunner,
  type VitestApi,
} from './vitest-api.js';
import { VitestFile } from './vitest-file.js';

let latest: VitestFile | undefined;
const instrumented = new WeakSet<object>();

const activeFile = (): VitestFile | undefined => (latest?.run.scope.hasEnded ? (latest = undefined) : latest);

/** Calls the listener ahead of the method, in the same tick, and makes the method wait for it. */
function before<T>(target: object, name: string, listener: (task: T, runner: TestRunner) => unknown): void {
  const original = (Reflect.get(target, name) as Hook | undefined) ?? ((): void => {});
  const standIn = new Proxy(original, {
    apply(method, runner: TestRunner, args: unknown[]): unknown {
      const pending = listener(args[0] as T, runner);
      const proceed = (): unknown => Reflect.apply(method, runner, args);
      return pending instanceof Promise ? pending.then(proceed) : proceed();
    },
  });
  replace(target, name, standIn);
}

/** For a method that does its work at once. */
function after(target: object, name: string, listener: () => void): void {
  const standIn = new Proxy(Reflect.get(target, name) as Hook, {
    apply(method, runner, args: unknown[]): unknown {
      const result: unknown = Reflect.apply(method, runner, args);
      listener();
      return result;
    },
  });
  replace(target, name, standIn);
}

function instrumentRunner(prototype: object): void {
  if (instrumented.has(prototype)) return;
  instrumented.add(prototype);
  before<Task>(prototype, 'onBeforeRunSuite', (suite, runner) => {
    // Vitest has copied this method to the instance already.
    if (!instrumented.has(runner)) before<Test>(runner, 'onAfterRunTask', (test) => activeFile()?.endTask(test));
    instrumented.add(runner);
    return activeFile()?.beginSuite(suite, runner);
  });
  before<Task>(prototype, 'onAfterRunSuite', (suite, runner) => activeFile()?.endSuite(suite, runner));
  before(prototype, 'extendTaskContext', noteSignal);
  before<Test>(prototype, 'onBeforeRunTask', () => activeFile()?.endSkippedTests());
  before<Test>(prototype, 'onBeforeTryTask', (test) => activeFile()?.beginAttempt(test));
  after(prototype, 'onBeforeTryTask', () => activeFile()?.run.endRunnersSetUp());
  before<Test>(prototype, 'onTaskFinished', (test) => activeFile()?.endBody(test));
  before<Test>(prototype, 'onAfterTryTask', dropHooksOnceRun);
}

function runFixture(scope: FixtureScope, work: () => unknown): unknown {
  // It is a hook, though it runs within the test's function.
  if (scope === 'test') return context.run(ownership.owner?.test, work);
  const file = activeFile()?.run.scope;
  if (!file) return work();
  file.hasTeardown = true;
  if (scope === 'worker') noteWorkerFixture();
  // A worker's fixtures are torn down after the file has ended.
  return scope === 'file' ? context.run(file, work) : context.unowned(work);
}

/** Vitest answers for its own stubs, through `unstubGlobals`. */
function excuseStubs({ vi }: VitestApi): void {
  if (instrumented.has(vi)) return;
  instrumented.add(vi);
  vi.stubGlobal = new Proxy(vi.stubGlobal, {
    apply(stubGlobal, self, args: unknown[]): unknown {
      excuseGlobal(String(args[0]));
      return Reflect.apply(stubGlobal, self, args);
    },
  });
}

const MANIFEST = 'node_modules/vitest/package.json';

const manifestSeenFrom = (file: string): RunnerManifest => createRequire(file)('vitest/package.json') as RunnerManifest;

/** Under `leakproof scan` this package may lie outside the project, where there is no Vitest or another one. */
function findManifest(): RunnerManifest {
  // Resolving takes a millisecond, in every test file's process.
  const project = folderWith(MANIFEST, workingDirectory);
  if (project) return JSON.parse(readFileSync(path.join(project, MANIFEST), 'utf8')) as RunnerManifest;
  try {
    return manifestSeenFrom(`${process.cwd()}/`);
  } catch {
    return manifestSeenFrom(import.meta.url);
  }
}

let installedVersion: string | undefined;

/** What the entry, which Vitest evaluates, can do and the engine cannot. */
export interface Entry {
  realm: Realm;
  importFromVitest: (subpath: string) => Promise<unknown>;
  listSandboxModules: () => Promise<Modules>;
  onEnd: () => void;
}

async function listen({ realm, importFromVitest, listSandboxModules, onEnd }: Entry): Promise<VitestApi> {
  const vitest = exportsOfVitest(realm) ?? ((await importFromVitest('')) as VitestApi);
  const api = await loadSuiteApi(vitest, importFromVitest);
  const sandboxModules = hasSandbox(workerStateOf(realm)) ? await listSandboxModules() : undefined;
  instrumentRunner(api.runnerPrototype);
  followFixtures(vitest.test, runFixture);
  latest = new VitestFile(realm, api, vitest.vi, onEnd, sandboxModules);
  excuseStubs(vitest);
  return vitest;
}

/** A public hook runs whatever has become of the private ones, so it can tell when those are silent. */
async function listenWarily(entry: Entry, version: string): Promise<void> {
  if (!linkOf(workerStateOf(entry.realm))) warnOfUntested('Vitest', version);
  const vitest = await listen(entry).catch((error: unknown) => {
    // Any other error is the user's to fix, such as a broken baseline.
    throw String(error).includes('leakproof: ') ? error : hooksError('Vitest', version, error);
  });
  vitest.beforeEach(() => {
    if (!activeFile()?.hasRunningTest) throw hooksError('Vitest', version);
  });
}

export async function attach(entry: Entry): Promise<void> {
  if (!shouldBeginFile(entry.realm)) return;
  const version = (installedVersion ??= versionIn(findManifest(), 'vitest'));
  assertSupported('Vitest', version);
  await (isUntested('Vitest', version) ? listenWarily(entry, version) : listen(entry));
}
