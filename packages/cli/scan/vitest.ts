// Vitest has no flag for setup files, so the entry is added as the run starts.
import {
  addSetupEntry,
  leaveNoTrace,
  listRanFiles,
  loadVitestPrototype,
  type Vitest,
} from '../../vitest/run/node-api.js';
import type * as WholeRun from '../../vitest/run/whole-run.js';
import type { RunRounds } from '../faults/launch.js';
import type { TellFilesRun } from './files-run.js';
import { entryFinder, loadWholeRun } from './packages.js';

function repeatRuns(prototype: Vitest, runRounds: RunRounds): void {
  const { runFiles } = prototype;
  prototype.runFiles = function (specifications, ...rest) {
    return runRounds(async (files) => {
      // They are of the right shard already.
      if (files) this.config.shard = undefined;
      await runFiles.call(
        this,
        specifications.filter(({ moduleId }) => files?.has(moduleId) ?? true),
        ...rest,
      );
      return Boolean(process.exitCode);
    }).then(() => ({ testModules: [], unhandledErrors: [] }));
  };
}

export async function prepareVitest(
  vitestFolder: string,
  runRounds: RunRounds | undefined,
  tell: TellFilesRun,
): Promise<void> {
  // Ahead of the whole run's own patch, to which all the rounds are then one.
  if (runRounds) repeatRuns(await loadVitestPrototype(vitestFolder), runRounds);
  await loadWholeRun<typeof WholeRun>('vitest').watchRun(vitestFolder, {});
  const prototype = await loadVitestPrototype(vitestFolder);
  const { start } = prototype;
  prototype.start = function (...args) {
    // `vitest run --watch` would overrule --run.
    this.config.watch = false;
    const roots = this.projects.map(({ config }) => config.root);
    const entryFor = entryFinder(roots, 'vitest.js');
    for (const project of this.projects) addSetupEntry(project, entryFor(project.config.root));
    if (runRounds) leaveNoTrace(this);
    return start.apply(this, args).finally(() => tell(listRanFiles(this).length));
  };
}
