// Translates the life of one Vitest file into scopes, and failures into task results.
import type { Remark } from '../../src/core/leak.js';
import type { Outcome, TestFile } from '../../src/core/test-file.js';
import { context } from '../../src/host/async/context.js';
import type { Modules } from '../../src/host/realms/host-modules.js';
import type { Realm } from '../../src/host/realms/realm.js';
import { beginFile, resetPreferences, Scope, type FileRun } from '../../src/run/entry-points/runner.js';
import { Collectors } from './collectors.js';
import { arrangeTests } from './faults.js';
import { holdWeakly } from './fixtures.js';
import { dropAbortListeners } from './test-signal.js';
import { surroundingsOf } from './surroundings.js';
import {
  countModules,
  isLeftOut,
  isTimeOut,
  linkOf,
  restorersOf,
  workerStateOf,
  type Hook,
  type SuiteApi,
  type Task,
  type Test,
  type TestRunner,
} from './vitest-api.js';

const isSkipping = ({ result }: Test): boolean => result?.pending === true || result?.state === 'skip';

/** The suites around a task, innermost first, ending with its file. */
function suitesAround(task: Task): Task[] {
  const parent = task.suite ?? task.file;
  return parent === task ? [] : [parent, ...suitesAround(parent)];
}

function titleOf(task: Task): string {
  return task.suite && !('filepath' in task.suite) ? `${titleOf(task.suite)} > ${task.name}` : task.name;
}

function listTests(task: Task, isInRun = true): ReturnType<TestFile['listTests']> {
  const willRun = isInRun && !isLeftOut(task);
  return task.tasks?.flatMap((child) => listTests(child, willRun)) ?? [{ title: titleOf(task), willRun }];
}

function outcomeOf(test: Test): Outcome {
  if (isSkipping(test)) return 'skipped';
  if (test.fails) return 'expected to fail';
  return test.result?.state === 'fail' ? 'failed' : 'passed';
}

export class VitestFile {
  readonly run: FileRun;
  readonly #suites = new WeakMap<Task, Scope>();
  readonly #collectors: Collectors | undefined;
  readonly #attempts = new WeakMap<Test, Scope>();
  /** Tasks whose result changed after Vitest had reported it. */
  readonly #changed = new Set<Task>();
  /** Tests whose latest attempt awaits its verdict, and is not yet among their result's attempts. */
  readonly #unrecorded = new Set<Task>();
  /** Tests whose latest attempt has begun, and has not been handed to its verdict. */
  readonly #running = new Set<Test>();
  /** They wait for the last attempt, since a retry's condition looks at the latest error. */
  readonly #remarks = new WeakMap<Test, Remark[]>();
  #file: Task | undefined;
  #usesAroundHooks = false;

  constructor(
    private readonly realm: Realm,
    private readonly api: SuiteApi,
    vi: object,
    private readonly onEnd: () => void,
    sandboxModules: Modules | undefined,
  ) {
    const state = workerStateOf(realm);
    const link = linkOf(state);
    const root = api.getCurrentSuite();
    this.#collectors = 'suite' in root ? undefined : new Collectors(root);
    this.run = beginFile(realm, {
      file: {
        runner: 'vitest',
        path: state.filepath,
        project: state.config.name,
        resultsFolder: link?.resultsFolder,
        listTests: () => listTests(this.#file!),
      },
      options: link?.options,
      mocks: { name: 'vi', makers: [vi] },
      restorers: restorersOf(state),
      fail: (failure) => this.#fail(this.#file!, failure),
      // A detector may ask while the file is still being begun.
      collectingSuite: () => (this.#file || !this.run ? undefined : this.#collectingSuite()),
      modulesLoaded: () => countModules(state),
      surroundings: surroundingsOf(state, sandboxModules),
    });
  }

  #collectingSuite(): Scope | undefined {
    const collector = this.api.getCurrentSuite();
    if (this.#collectors) return this.#collectors.scopeOf(collector, this.run.scope);
    return collector.suite && this.#scopeOf(collector.suite);
  }

  #scopeOf(suite: Task): Scope {
    if ('filepath' in suite) return this.run.scope;
    const scope =
      this.#suites.get(suite) ??
      this.#collectors?.find(this.api.getHooks(suite).beforeAll) ??
      new Scope('suite', suite.suite ? this.#scopeOf(suite.suite) : this.run.scope);
    this.#suites.set(suite, scope);
    return scope;
  }

  beginSuite(suite: Task, runner: TestRunner): Promise<void> | undefined {
    const isFile = 'filepath' in suite;
    if (isFile) this.#file = suite;
    if (isFile && this.run.failures) arrangeTests(suite, this.run.failures, { runner, api: this.api, titleOf });
    // Vitest says nothing more about a suite that is skipped or that failed to load.
    const isBroken = suite.result?.state === 'fail';
    if (isLeftOut(suite) || isBroken) {
      if (!isFile) return undefined;
      return (isBroken ? this.run.abandon() : this.run.end()).then(() => resetPreferences(this.realm));
    }
    const scope = this.#scopeOf(suite);
    const hooks = this.api.getHooks(suite);
    scope.hasTeardown ||= hooks.afterAll.length > 0 || Boolean(hooks.aroundAll?.length);
    hooks.beforeAll = hooks.beforeAll.map((hook) => this.#followSetUp(hook, scope));
    scope.hasSetUp = hooks.beforeEach.length > 0;
    if (scope.hasSetUp) hooks.beforeEach.push(() => this.run.endSetUp(scope));
    if (isFile) this.#encloseAroundHooks(suite);
    this.run.beginSuite();
    context.enter(scope);
    return undefined;
  }

  async endSuite(suite: Task, runner: TestRunner): Promise<void> {
    await this.endSkippedTests();
    if (suite.result?.errors?.length) {
      await this.#noteTimeOut(suite, this.#scopeOf(suite));
      for (const remark of this.run.clues.list(this.#scopeOf(suite))) this.#fail(suite, remark);
    }
    if (suite === this.#file) {
      await this.run.end();
      resetPreferences(this.realm);
      this.onEnd();
    } else {
      await this.run.endSuite(this.#scopeOf(suite));
    }
    if (this.#changed.size === 0) return;
    const tasks = [...this.#changed];
    this.#changed.clear();
    await runner.onTaskUpdate(
      tasks.map(({ id, result, meta }) => [id, result, meta]),
      [],
    );
  }

  /** Called at the start of each attempt, in the flow that goes on to run the test's hooks, fixtures and body. */
  beginAttempt(test: Test): void {
    if (this.#hasAroundHooks(test)) return;
    const previous = this.#attempts.get(test);
    if (previous && test.result?.retryCount) this.run.supersede(previous);
    context.enter(this.#beginTest(test));
    // These run last to first, after afterEach and the fixtures, and in time for a retry and for onTestFailed.
    test.onFinished = [() => this.#endAttempt(test), ...(test.onFinished ?? [])];
  }

  /** Called ahead of the test's `afterEach` hooks. */
  endBody(test: Test): Promise<void> | undefined {
    const attempt = this.#attempts.get(test);
    if (!attempt) return undefined;
    attempt.isTearingDown = true;
    return this.#noteTimeOut(test, attempt)?.then(() => this.run.endBody(attempt)) ?? this.run.endBody(attempt);
  }

  #noteTimeOut({ result }: Task, scope: Scope): Promise<void> | undefined {
    return result?.state === 'fail' && isTimeOut(result.errors?.at(-1)) ? this.run.clues.noteTimeOut(scope) : undefined;
  }

  /** A `beforeAll` that returns a function has a teardown. If it times out, `afterAll` runs before Vitest says so. */
  #followSetUp(hook: Hook, scope: Scope): Hook {
    return new Proxy(hook, {
      apply: async (target, self, args) => {
        try {
          const cleanup: unknown = await Reflect.apply(target, self, args);
          if (typeof cleanup === 'function') scope.hasTeardown = true;
          return cleanup;
        } catch (error) {
          if (isTimeOut(error)) await this.run.clues.noteTimeOut(scope);
          throw error;
        }
      },
    });
  }

  #endAttempt(test: Test): Promise<void> | undefined {
    const verdict = this.#endTest(test);
    if (!verdict) return undefined;
    this.#unrecorded.add(test);
    return verdict.finally(() => this.#unrecorded.delete(test));
  }

  /** A test inside `aroundEach` hooks is judged only here, when they and their fixtures have ended. */
  endTask(test: Test): Promise<void> | undefined {
    const verdict = this.#attempts.get(test)?.hasEnded === false ? this.#endTest(test) : undefined;
    // Vitest keeps the test until the file ends.
    this.#attempts.delete(test);
    if (test.result?.state !== 'fail') return verdict;
    const addRemarks = (): void => this.#remarks.get(test)?.forEach((remark) => this.#fail(test, remark));
    return verdict ? verdict.then(addRemarks) : void addRemarks();
  }

  /** Vitest 2 says nothing more about a test that has skipped itself. */
  endSkippedTests(): Promise<unknown> | undefined {
    if (this.#running.size === 0) return undefined;
    const verdicts = [...this.#running].flatMap((test) => (test.mode === 'skip' && this.endTask(test)) || []);
    return verdicts.length > 0 ? Promise.all(verdicts) : undefined;
  }

  get hasRunningTest(): boolean {
    return this.#running.size > 0;
  }

  #hasAroundHooks(test: Test): boolean {
    return this.#usesAroundHooks && suitesAround(test).some((suite) => this.api.getHooks(suite).aroundEach?.length);
  }

  /** The user's `aroundEach` hooks start before an attempt is announced, so one more goes around them. */
  #encloseAroundHooks(file: Task): void {
    const hasAny = (suite: Task): boolean =>
      Boolean(this.api.getHooks(suite).aroundEach?.length) ||
      (suite.tasks ?? []).some((task) => task.tasks && hasAny(task));
    this.#usesAroundHooks = hasAny(file);
    if (!this.#usesAroundHooks) return;
    this.api.getHooks(file).aroundEach!.unshift(async (runTest, testContext) => {
      const { task: test } = testContext as { task: Test };
      await context.run(this.#attempts.get(test) ?? this.#beginTest(test), runTest as () => Promise<void>);
      // Vitest does not announce the end of a test that skipped itself.
      if (isSkipping(test)) await this.endTask(test);
    });
  }

  #beginTest(test: Test): Scope {
    const scope = this.run.beginTest(this.#scopeOf(test.suite ?? test.file), {
      title: () => titleOf(test),
      fail: (failure) => this.#fail(test, failure),
      remark: (remarks) => this.#remarks.set(test, remarks),
      dropData() {
        holdWeakly(test.context);
        dropAbortListeners(test.context);
      },
    });
    scope.mayBeRetried = Boolean(test.retry);
    this.#attempts.set(test, scope);
    this.#running.add(test);
    return scope;
  }

  #endTest(test: Test): Promise<void> | undefined {
    this.#running.delete(test);
    const attempt = this.#attempts.get(test)!;
    const end = (): Promise<void> | undefined => this.run.endTest(attempt, outcomeOf(test));
    // It may be an `afterEach` hook that has timed out.
    return this.#noteTimeOut(test, attempt)?.then(end) ?? end();
  }

  #fail(task: Task, { name, message, stack }: Remark): void {
    const result = (task.result ??= { state: 'fail' });
    const error = { name, message, stack };
    (result.errors ??= []).push(error);
    const lastAttempt = this.#unrecorded.has(task) ? undefined : result.attempts?.at(-1);
    if (lastAttempt) Object.assign(lastAttempt, { state: 'fail', errors: [...(lastAttempt.errors ?? []), error] });
    for (const failed of [task, ...suitesAround(task)]) {
      // A suite that is still running works out its own state when it ends.
      if (failed !== task && failed.result?.state !== 'pass') continue;
      failed.result!.state = 'fail';
      this.#changed.add(failed);
    }
  }
}
