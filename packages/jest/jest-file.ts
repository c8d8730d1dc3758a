// Translates the events of one Jest file into scopes, and failures into test errors.
import { toLeakError } from '../../src/core/leak-error.js';
import type { Remark } from '../../src/core/leak.js';
import { context } from '../../src/host/async/context.js';
import type { Realm } from '../../src/host/realms/realm.js';
import { beginFile, Scope, type FileRun, type Surroundings } from '../../src/run/entry-points/runner.js';
import type { CircusEvent, CircusState, DescribeBlock, ProjectConfig, TestEntry, TestFunction } from './circus.js';
import { arrangeTests } from './faults.js';
import { HeldErrors } from './held-errors.js';
import { hasRetries, inTurn, isJestsOwnHook, isTimeOut } from './jest-internals.js';
import { linkOf } from './link.js';
import { listTests, titleOf } from './titles.js';

/** A proxy, because Jest reads a function's length for `done`, and its constructor for generators. */
function inScope(fn: TestFunction, findScope: () => Scope | undefined): TestFunction {
  return new Proxy(fn, {
    apply(target, self, args) {
      const scope = findScope();
      const result = context.run(scope, () => Reflect.apply(target, self, args));
      if (isGenerator(result)) return resumingIn(scope, result);
      // With `done`, Jest only complains of what is returned.
      return target.length === 0 && isThenable(result) ? startingIn(scope, result) : result;
    },
  });
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | null | undefined)?.then === 'function';

/** A request or a query builder starts only when Jest calls its `then`. */
const startingIn = (scope: Scope | undefined, thenable: PromiseLike<unknown>): PromiseLike<unknown> => ({
  then: (...handlers) => context.run(scope, () => thenable.then(...handlers)),
});

const isGenerator = (value: unknown): value is Generator =>
  value !== undefined && Object.prototype.toString.call(value) === '[object Generator]';

/** Jest drives a generator from outside, so each step is put back in the scope. */
function resumingIn(scope: Scope | undefined, generator: Generator): Generator {
  for (const step of ['next', 'throw'] as const) {
    generator[step] = inScope(generator[step].bind(generator) as TestFunction, () => scope) as never;
  }
  return generator;
}

const toError = (remark: Remark): Error => Object.assign(new Error(), remark);

export class JestFile {
  readonly run: FileRun;
  onEnd: (() => void) | undefined;
  readonly #suites = new WeakMap<DescribeBlock, Scope>();
  readonly #attempts = new WeakMap<TestEntry, Scope>();
  /** What to do after Jest's own `beforeEach` hook, and after the last of each suite's. */
  readonly #afterSetUps = new WeakMap<object, () => void>();
  readonly #heldErrors: HeldErrors;
  #state: CircusState | undefined;
  #isCollecting = true;
  /** Whose `beforeEach` and `afterEach` hooks are running. Jest runs none for concurrent tests. */
  #latestAttempt: Scope | undefined;

  constructor(
    private readonly realm: Realm,
    config: ProjectConfig,
    path: string,
    surroundings: Surroundings,
    mockMakers: object[],
  ) {
    const link = linkOf(config);
    this.#heldErrors = new HeldErrors(realm);
    this.run = beginFile(realm, {
      file: {
        runner: 'jest',
        path,
        project: config.displayName?.name,
        projectId: config.id,
        resultsFolder: link?.resultsFolder,
        listTests: () => listTests(this.#state!),
      },
      options: link?.options,
      sandbox: realm,
      surroundings,
      mocks: { name: 'jest', makers: mockMakers },
      restorers: config.restoreMocks ? ['restoreAllMocks'] : [],
      fail: (failure) => this.#state!.unhandledErrors.push(toLeakError(failure)),
      collectingSuite: () =>
        this.#isCollecting && this.#state ? this.#scopeOf(this.#state.currentDescribeBlock) : undefined,
    });
  }

  /** Whether circus has announced a test. */
  get hasHeardOfTest(): boolean {
    return this.#latestAttempt !== undefined;
  }

  readonly handleEvent = (event: CircusEvent, state: CircusState): Promise<void> | void => {
    this.#state = state;
    switch (event.name) {
      case 'run_start':
        this.#isCollecting = false;
        if (this.run.failures) arrangeTests(state, this.run.failures);
        return this.#bindToScopes(state.rootDescribeBlock);
      case 'run_describe_start':
        return this.run.beginSuite();
      case 'test_started':
        this.#latestAttempt = this.#attemptOf(event.test);
        return;
      case 'hook_success':
        return this.#afterSetUps.get(event.hook)?.();
      case 'test_fn_success':
      case 'test_fn_failure':
        return this.#endBody(event.test, event.error);
      case 'hook_failure':
        return isTimeOut(event.error) ? this.#noteHookTimedOut(event) : undefined;
      case 'test_done':
        return this.#endTest(event.test);
      case 'run_describe_finish':
        return (
          event.describeBlock.parent && this.#heldErrors.during(this.run.endSuite(this.#scopeOf(event.describeBlock)))
        );
      case 'run_finish':
        return this.#heldErrors.during(this.run.end(), true)!.then(this.onEnd);
      default:
    }
  };

  #endBody(test: TestEntry, error: unknown): Promise<void> | void {
    const attempt = this.#attempts.get(test);
    if (!attempt) return undefined;
    return inTurn(isTimeOut(error) ? this.run.clues.noteTimeOut(attempt) : undefined, () => this.run.endBody(attempt));
  }

  async #noteHookTimedOut({ hook, test, describeBlock }: CircusEvent & { name: 'hook_failure' }): Promise<void> {
    const scope = test ? this.#attemptOf(test) : this.#scopeOf(describeBlock!);
    await this.run.clues.noteTimeOut(scope);
    // The error of any other hook is a test's.
    if (hook.type === 'afterAll') this.#state!.unhandledErrors.push(...this.run.clues.list(scope).map(toError));
  }

  #endTest(test: TestEntry): Promise<void> | void {
    const outcome = test.failing ? 'expected to fail' : test.errors.length > 0 ? 'failed' : 'passed';
    return inTurn(this.#heldErrors.during(this.run.endTest(this.#attemptOf(test), outcome)), () => {
      // Jest keeps the test until the file ends, and only a failed one can be tried again.
      if (test.errors.length === 0) this.#attempts.delete(test);
    });
  }

  #scopeOf(block: DescribeBlock): Scope {
    if (!block.parent) return this.run.scope;
    const scope = this.#suites.get(block) ?? new Scope('suite', this.#scopeOf(block.parent));
    this.#suites.set(block, scope);
    return scope;
  }

  #bindToScopes(block: DescribeBlock): void {
    const suite = this.#scopeOf(block);
    const ownHook = block.hooks.find(({ fn }) => isJestsOwnHook(fn));
    if (ownHook) this.#afterSetUps.set(ownHook, () => this.run.endRunnersSetUp());
    const hooks = block.hooks.filter((hook) => hook !== ownHook);
    const lastSetUp = hooks.findLast(({ type }) => type === 'beforeEach');
    if (lastSetUp) this.#afterSetUps.set(lastSetUp, () => this.run.endSetUp(suite));
    suite.hasSetUp = lastSetUp !== undefined;
    for (const hook of hooks) {
      suite.hasTeardown ||= hook.type === 'afterAll';
      hook.fn = inScope(hook.fn, hook.type.endsWith('All') ? () => suite : () => this.#enterHook(hook.type));
    }
    for (const child of block.children) {
      if (child.type === 'describeBlock') this.#bindToScopes(child);
      else if (child.fn) child.fn = inScope(child.fn, () => this.#attemptOf(child));
    }
  }

  #enterHook(type: string): Scope | undefined {
    if (this.#latestAttempt) this.#latestAttempt.isTearingDown = type === 'afterEach';
    return this.#latestAttempt;
  }

  /** Begins one on demand, since Jest 29 calls a concurrent test's function long before it announces the test. */
  #attemptOf(test: TestEntry): Scope {
    const previous = this.#attempts.get(test);
    if (previous && !previous.hasEnded) return previous;
    if (previous) this.run.supersede(previous);
    const attempt = this.run.beginTest(this.#scopeOf(test.parent), {
      title: () => titleOf(test),
      fail: (failure) => test.errors.push(toLeakError(failure)),
      remark: (remarks) => test.errors.push(...remarks.map(toError)),
    });
    attempt.mayBeRetried = hasRetries(this.realm);
    this.#attempts.set(test, attempt);
    return attempt;
  }
}
