// Translates what Jest's main process does into the rounds of a run.
import type { Options } from '../../../src/model/options.js';
import { hooksError, isUntested } from '../../../src/model/runner-versions.js';
import { isProgramOf } from '../../../src/platform/packages.js';
import type { Run } from '../../../src/engine/doors/whole-run.js';
import { FOLDER_VARIABLE, optionsIn } from '../link.js';
import { withEntry, withOptions } from './projects.js';
import {
  around,
  lastTeardownOf,
  loadTransformerPrototype,
  versionOf,
  type Results,
  type Scheduler,
  type Test,
} from './scheduler.js';

export class JestRun {
  /** Set when the root configuration has asked for every project. */
  optionsForAll: Options | undefined;
  /** Watch mode hands the same configurations to each round. */
  readonly #linked = new WeakSet<object>();
  #results: Results | undefined;
  #lastTeardown: string | undefined;
  #followsTeardowns = false;

  constructor(
    private readonly run: Run,
    private readonly core: string,
  ) {}

  async schedule(proceed: () => Promise<Results>, tests: Test[], scheduler: Scheduler): Promise<Results> {
    const { watch, watchAll, collectTests } = scheduler._globalConfig;
    if (collectTests) return proceed();
    const folder = this.run.beginRound({ isWatchMode: watch || watchAll });
    if (folder) process.env[FOLDER_VARIABLE] = folder;
    else delete process.env[FOLDER_VARIABLE];
    for (const context of new Set(tests.map((test) => test.context))) this.#link(context);
    this.#followReporters(scheduler._dispatcher);
    this.#lastTeardown = lastTeardownOf(tests, scheduler);
    if (this.#lastTeardown) await this.#followTeardowns();

    const results = await proceed();
    if (!this.#lastTeardown) await this.#end();
    return results;
  }

  /** A project that has not asked for the entry may have a setup entry of its own, and then has results to give. */
  #link(context: Test['context']): void {
    const { config } = context;
    if (this.#linked.has(config)) return;
    const own = optionsIn(config);
    const watched = (own ?? this.optionsForAll) ? withEntry(config) : config;
    context.config = Object.freeze(withOptions(watched, { ...this.optionsForAll, ...own }));
    this.#linked.add(context.config);
  }

  #followReporters(dispatcher: object): void {
    const { run } = this;
    around(dispatcher, 'onTestFileStart', (proceed) => {
      run.returnToMainProcess();
      return proceed().finally(() => run.leaveMainProcess());
    });
    around(dispatcher, 'onTestFileResult', (proceed) => {
      run.returnToMainProcess();
      return proceed();
    });
    around<unknown, [unknown, Results]>(dispatcher, 'onRunComplete', (proceed, [, results]) => {
      run.returnToMainProcess();
      this.#results = results;
      const ran = results.testResults.filter((file) => file.numPassingTests + file.numFailingTests > 0);
      run.noteRan(ran.map(({ testFilePath }) => testFilePath));
      return proceed();
    });
  }

  async #followTeardowns(): Promise<void> {
    if (this.#followsTeardowns) return;
    this.#followsTeardowns = true;
    around(await loadTransformerPrototype(this.core), 'requireAndTranspileModule', async (proceed, [file]) => {
      const loaded = await proceed();
      if (file === this.#lastTeardown) await this.#end();
      return loaded;
    });
  }

  async #end(): Promise<void> {
    const results = this.#results;
    this.#results = undefined;
    if (!results) return;
    const { hasFailed, wasBlind } = await this.run.endRound({ isRunnersOwn: isProgramOf('jest', 'jest-cli') });
    if (hasFailed) results.success = false;
    const version = versionOf(this.core);
    if (wasBlind && isUntested('Jest', version)) throw hooksError('Jest', version);
  }
}
