// Translates what Vitest's main process does into the rounds of a run.
import { mergeOptions, type Options } from '../../../src/core/options.js';
import type { RunLink } from '../../../src/core/run.js';
import { OWN_DIRECTORY } from '../../../src/host/stacks/frames.js';
import { isProgramOf } from '../../../src/host/project/packages.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import type { Run } from '../../../src/run/entry-points/whole-run.js';
import { LINK_KEY } from '../vitest-api.js';
import {
  addSetupEntry,
  listRan,
  projectOf,
  viteConfigOf,
  type Project,
  type Specification,
  type Vitest,
} from './node-api.js';
import { Reports } from './reports.js';

export const PLUGIN_NAME = 'leakproof';

/** By its path, since a package of a monorepo may not have leakproof among its own dependencies. */
const ENTRY = path.join(OWN_DIRECTORY, 'vitest.js');

/** Of each of leakproof's plugins in a configuration. `mergeConfig` can leave several. */
const optionsIn = (holder: Vitest | Project): Options[] =>
  viteConfigOf(holder).plugins.flatMap(({ name, api }) =>
    name === PLUGIN_NAME ? (api as { options: Options }).options : [],
  );

export class VitestRun {
  readonly #isRunnersOwn = isProgramOf('vitest');
  readonly #reports = new Reports();
  #isRoundOpen = false;
  #ending: Promise<void> | undefined;

  constructor(
    private readonly run: Run,
    private readonly vitest: Vitest,
  ) {}

  async runFiles(specifications: Specification[], proceed: () => Promise<unknown>): Promise<unknown> {
    const { vitest, run } = this;
    const isWatchMode = vitest.config.watch;
    const resultsFolder = run.beginRound({ isWatchMode });
    this.#isRoundOpen = true;
    // Another program may want its report as soon as the tests have run.
    if (this.#isRunnersOwn) this.#reports.follow(vitest);
    const withEntry = new Set<Project>();
    for (const project of new Set(specifications.map(projectOf))) {
      const layers = [...optionsIn(vitest), ...optionsIn(project)];
      // A project that has not asked for the entry may have a setup entry of its own, and then has results to give.
      if (layers.length > 0) {
        addSetupEntry(project, ENTRY);
        withEntry.add(project);
      }
      project.provide(LINK_KEY, { options: layers.reduce(mergeOptions, {}), resultsFolder } satisfies RunLink);
    }
    const result = await proceed();
    run.noteRan(listRan(vitest, specifications, withEntry));
    if (isWatchMode) await this.#endRound();
    return result;
  }

  async close(proceed: () => Promise<unknown>): Promise<unknown> {
    this.run.beforeShutdown();
    const result = await proceed();
    // Vitest closes itself more than once.
    await (this.#ending ??= this.#endRound());
    return result;
  }

  async #endRound(): Promise<void> {
    if (!this.#isRoundOpen) return;
    this.#isRoundOpen = false;
    await this.run.endRound({ isRunnersOwn: this.#isRunnersOwn }, async (failure) => {
      if (failure) process.exitCode = 1;
      await this.#reports.conclude(failure);
    });
  }
}
