// Translates what Jest's main process does into the rounds of a run.
import { mergeOptions, type Options } from '../../../src/core/options.js';
import { groupBy } from '../../../src/core/group-by.js';
import { isProgramOf } from '../../../src/host/project/packages.js';
import type { RanInProject, Run } from '../../../src/run/entry-points/whole-run.js';
import { FOLDER_VARIABLE, optionsIn } from '../link.js';
import { hasEntry, withEntry, withOptions } from './projects.js';
import { Reports } from './reports.js';
import {
  around,
  hasJestsRunners,
  lastTeardownOf,
  listRanFiles,
  loadTransformerPrototype,
  type Results,
  type Scheduler,
  type Test,
} from './scheduler.js';

function isExpected(config: Test['context']['config'], isOnlyProject: boolean): boolean {
  // One of several projects may go without the entry, or be a linter's.
  if (!hasEntry(config) || !hasJestsRunners(config)) return isOnlyProject;
  // An earlier setup file can set LEAKPROOF=off, as dotenv does.
  return config.setupFiles.length === 0;
}

function listRan(tests: Test[], results: Results, { _globalConfig }: Scheduler): RanInProject[] {
  const ran = new Set(listRanFiles(results));
  return [...groupBy(tests, ({ context }) => context)].map(([{ config }, own]) => ({
    files: own.flatMap(({ path }) => (ran.has(path) ? path : [])),
    isExpected: isExpected(config, !_globalConfig.projects?.length),
  }));
}

export class JestRun {
  /** Set when the root configuration has asked for every project. */
  optionsForAll: Options | undefined;
  hasScheduled = false;
  /** Watch mode hands the same configurations to each round. */
  readonly #linked = new WeakSet<object>();
  /** Set once the round's tests have run. */
  #reports: Reports | undefined;
  #lastTeardown: string | undefined;
  #followsTeardowns = false;

  constructor(
    private readonly run: Run,
    private readonly core: string,
  ) {}

  async schedule(proceed: () => Promise<Results>, tests: Test[], scheduler: Scheduler): Promise<Results> {
    const { watch, watchAll, collectTests } = scheduler._globalConfig;
    this.hasScheduled = true;
    if (collectTests) return proceed();
    const folder = this.run.beginRound({ isWatchMode: watch || watchAll });
    if (folder) process.env[FOLDER_VARIABLE] = folder;
    else delete process.env[FOLDER_VARIABLE];
    for (const context of new Set(tests.map((test) => test.context))) this.#link(context);
    this.#followReporters(scheduler, tests);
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
    context.config = Object.freeze(withOptions(watched, mergeOptions(this.optionsForAll, own)));
    this.#linked.add(context.config);
  }

  #followReporters(scheduler: Scheduler, tests: Test[]): void {
    const { run } = this;
    const dispatcher = scheduler._dispatcher;
    around(dispatcher, 'onTestFileStart', (proceed) => {
      run.returnToMainProcess();
      return proceed().finally(() => run.leaveMainProcess());
    });
    around(dispatcher, 'onTestFileResult', (proceed) => {
      run.returnToMainProcess();
      return proceed();
    });
    around<unknown, [unknown, Results]>(dispatcher, 'onRunComplete', (proceed, [contexts, results]) => {
      run.returnToMainProcess();
      this.#reports = new Reports(scheduler, contexts, results);
      run.noteRan(listRan(tests, results, scheduler));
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
    const reports = this.#reports;
    this.#reports = undefined;
    if (!reports) return;
    await this.run.endRound({ isRunnersOwn: isProgramOf('jest', 'jest-cli') }, async (failure) => {
      if (failure) await reports.add(failure);
    });
  }
}
