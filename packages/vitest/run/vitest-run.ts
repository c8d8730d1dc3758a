// Translates what Vitest's main process does into the rounds of a run.
import type { Options } from '../../../src/model/options.js';
import type { RunLink } from '../../../src/model/run.js';
import { hooksError, isUntested } from '../../../src/model/runner-versions.js';
import { OWN_DIRECTORY } from '../../../src/platform/frames.js';
import { isProgramOf } from '../../../src/platform/packages.js';
import { warn } from '../../../src/platform/unmocked.js';
import { path } from '../../../src/platform/unspied.js';
import type { Run } from '../../../src/engine/doors/whole-run.js';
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

export const PLUGIN_NAME = 'leakproof';

/** By its path, since a package of a monorepo may not have leakproof among its own dependencies. */
const ENTRY = path.join(OWN_DIRECTORY, 'vitest.js');

/** Of each of leakproof's plugins in a configuration. `mergeConfig` can leave several. */
const optionsIn = (holder: Vitest | Project): Options[] =>
  viteConfigOf(holder).plugins.flatMap(({ name, api }) =>
    name === PLUGIN_NAME ? (api as { options: Options }).options : [],
  );

export class VitestRun {
  #isRoundOpen = false;
  #ending: Promise<void> | undefined;

  constructor(
    private readonly run: Run,
    private readonly vitest: Vitest,
    private readonly version: string,
  ) {}

  async runFiles(specifications: Specification[], proceed: () => Promise<unknown>): Promise<unknown> {
    const { vitest, run } = this;
    const isWatchMode = vitest.config.watch;
    const resultsFolder = run.beginRound({ isWatchMode });
    this.#isRoundOpen = true;
    for (const project of new Set(specifications.map(projectOf))) {
      const layers = [...optionsIn(vitest), ...optionsIn(project)];
      // A project that has not asked for the entry may have a setup entry of its own, and then has results to give.
      if (layers.length > 0) addSetupEntry(project, ENTRY);
      project.provide(LINK_KEY, { options: Object.assign({}, ...layers) as Options, resultsFolder } satisfies RunLink);
    }
    const result = await proceed();
    run.noteRan(listRan(vitest, specifications));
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
    const { hasFailed, wasBlind } = await this.run.endRound({ isRunnersOwn: isProgramOf('vitest') });
    const isBroken = wasBlind && isUntested('Vitest', this.version);
    if (isBroken) warn(hooksError('Vitest', this.version).message);
    if (hasFailed || isBroken) process.exitCode = 1;
  }
}
