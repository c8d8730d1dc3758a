// What the plugin and `leakproof scan` do in Vitest's main process.
import type { Options } from '../../../src/model/options.js';
import {
  assertSupported,
  isUntested,
  untestedWarning,
  versionIn,
  type RunnerManifest,
} from '../../../src/model/runner-versions.js';
import { OWN_DIRECTORY } from '../../../src/platform/frames.js';
import { findPackage, programFolder } from '../../../src/platform/packages.js';
import { readFileSync, warn } from '../../../src/platform/unmocked.js';
import { path } from '../../../src/platform/unspied.js';
import { beginRun, checkOptions, isForcedOff, type Run } from '../../../src/engine/doors/whole-run.js';
import { loadVitestPrototype, type ViteConfig, type Vitest } from './node-api.js';
import { PLUGIN_NAME, VitestRun } from './vitest-run.js';

/** It begins before there is a Vitest to give it to. */
let current: Run | undefined;
const runs = new WeakMap<Vitest, VitestRun>();
const attachments = new Map<string, Promise<void>>();

async function attach(vitestFolder: string): Promise<void> {
  const manifest = JSON.parse(readFileSync(path.join(vitestFolder, 'package.json'), 'utf8')) as RunnerManifest;
  const version = versionIn(manifest, 'vitest');
  assertSupported('Vitest', version);
  if (isUntested('Vitest', version)) warn(untestedWarning('Vitest', version));
  const prototype = await loadVitestPrototype(vitestFolder);
  const { runFiles, close } = prototype;
  prototype.runFiles = function (specifications, ...rest) {
    const proceed = (): Promise<unknown> => runFiles.call(this, specifications, ...rest);
    if (current && !runs.has(this) && this.config.mode !== 'benchmark')
      runs.set(this, new VitestRun(current, this, version));
    return runs.get(this)?.runFiles(specifications, proceed) ?? proceed();
  };
  prototype.close = function () {
    const proceed = (): Promise<unknown> => close.call(this);
    return runs.get(this)?.close(proceed) ?? proceed();
  };
}

/** The root configuration is evaluated first, so its options are those of the main process. */
export function watchRun(vitestFolder: string, options: Options): Promise<void> {
  current ??= beginRun('vitest', options);
  if (!attachments.has(vitestFolder)) attachments.set(vitestFolder, attach(vitestFolder));
  return attachments.get(vitestFolder)!;
}

export function createPlugin(options: Options): { name: string } {
  checkOptions('leakproof', options);
  if (isForcedOff()) return { name: PLUGIN_NAME };
  // Where Vitest is known to be starting, the other plugins are watched from their first line.
  if (process.env.VITEST && !process.env.VITEST_WORKER_ID) current ??= beginRun('vitest', options);
  const plugin = {
    name: PLUGIN_NAME,
    api: { options },
    async configResolved({ plugins, root }: ViteConfig): Promise<void> {
      if (!plugins.some(({ name }) => name.startsWith('vitest'))) return;
      const folder =
        findPackage('vitest', programFolder()) ?? findPackage('vitest', root) ?? findPackage('vitest', OWN_DIRECTORY);
      if (!folder)
        throw new Error(
          'leakproof cannot find the Vitest that is running. List leakproof/vitest under `setupFiles` instead.',
        );
      await watchRun(folder, options);
    },
  };
  return plugin;
}
