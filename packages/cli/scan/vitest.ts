// Vitest has no flag for setup files, so the entry is added as the run starts.
import { addSetupEntry, leaveNoTrace, loadVitestPrototype } from '../../vitest/run/node-api.js';
import type * as WholeRun from '../../vitest/run/whole-run.js';
import type { Launch } from '../faults/launch.js';
import { entryFinder, loadWholeRun } from './packages.js';

export async function prepareVitest(vitestFolder: string, faults: Launch | undefined): Promise<void> {
  await loadWholeRun<typeof WholeRun>('vitest').watchRun(vitestFolder, {});
  const prototype = await loadVitestPrototype(vitestFolder);
  const { start } = prototype;
  prototype.start = function (...args) {
    // `vitest run --watch` would overrule --run.
    this.config.watch = false;
    const roots = this.projects.map(({ config }) => config.root);
    const entryFor = entryFinder(roots, 'vitest.js');
    for (const project of this.projects) addSetupEntry(project, entryFor(project.config.root));
    if (faults) leaveNoTrace(this);
    if (!faults?.files) return start.apply(this, args);
    this.config.shard = undefined;
    return start.call(this, faults.files);
  };
}
