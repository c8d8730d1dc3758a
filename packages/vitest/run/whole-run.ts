// What the plugin and `leakproof scan` do in Vitest's main process.
import type { Options } from '../../../src/core/options.js';
import {
  assertSupported,
  hooksError,
  isUntested,
  untestedWarning,
  versionIn,
  type RunnerManifest,
} from '../../../src/core/runner-versions.js';
import { isProgramOf } from '../../../src/host/project/packages.js';
import { readFileSync, warn } from '../../../src/host/built-ins/unmocked.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import { beginRun, checkOptions, isForcedOff, type Run } from '../../../src/run/entry-points/whole-run.js';
import { findRunningVitest, listRanFiles, loadVitestPrototype, type ViteConfig, type Vitest } from './node-api.js';
import { PLUGIN_NAME, VitestRun } from './vitest-run.js';

/** It begins before there is a Vitest to give it to. */
let current: Run | undefined;
const runs = new WeakMap<Vitest, VitestRun>();
const attachments = new Map<string, Promise<void>>();
/** Vite has called on one of leakproof's plugins. */
let isListed = false;

/** A benchmark is not watched, and a merge of reports only replays tests. */
const runsTests = ({ config }: Vitest): boolean => config.mode !== 'benchmark' && !config.mergeReports;

async function attach(vitestFolder: string): Promise<void> {
  const manifest = JSON.parse(readFileSync(path.join(vitestFolder, 'package.json'), 'utf8')) as RunnerManifest;
  const version = versionIn(manifest, 'vitest');
  assertSupported('Vitest', version);
  if (isUntested('Vitest', version)) warn(untestedWarning('Vitest', version));
  const prototype = await loadVitestPrototype(vitestFolder);
  const { runFiles, close } = prototype;
  prototype.runFiles = function (specifications, ...rest) {
    const proceed = (): Promise<unknown> => runFiles.call(this, specifications, ...rest);
    if (current && !runs.has(this) && runsTests(this)) runs.set(this, new VitestRun(current, this));
    return runs.get(this)?.runFiles(specifications, proceed) ?? proceed();
  };
  prototype.close = function () {
    const proceed = (): Promise<unknown> => close.call(this);
    if (!runs.has(this) && runsTests(this) && listRanFiles(this).length > 0) {
      warn(hooksError('Vitest', version).message);
      process.exitCode = 1;
    }
    return runs.get(this)?.close(proceed) ?? proceed();
  };
}

/** The root configuration is evaluated first, so its options are those of the main process. */
export function watchRun(vitestFolder: string, options: Options): Promise<void> {
  current ??= beginRun('vitest', options);
  if (!attachments.has(vitestFolder)) attachments.set(vitestFolder, attach(vitestFolder));
  return attachments.get(vitestFolder)!;
}

/** Vitest passes over the configuration of a project that --project leaves out. */
function whyUnlisted(): string | undefined {
  if (
    isListed ||
    !isProgramOf('vitest', '@angular/cli') ||
    process.argv.some((word) => /^(--project|-p)(=|$)/.test(word))
  )
    return undefined;
  return 'What leakproof() returns must be in `plugins`, at the top of the configuration and not under `test`.';
}

export function createPlugin(options: Options): { name: string } {
  checkOptions('leakproof', options);
  if (isForcedOff()) return { name: PLUGIN_NAME };
  // Where Vitest is known to be starting, the other plugins are watched from their first line.
  if (process.env.VITEST && !process.env.VITEST_WORKER_ID && !current) {
    current = beginRun('vitest', options);
    current.checkAtExit(whyUnlisted);
  }
  const plugin = {
    name: PLUGIN_NAME,
    api: { options },
    async configResolved(config: ViteConfig): Promise<void> {
      isListed = true;
      const folder = findRunningVitest(config);
      if (folder) await watchRun(folder, options);
    },
    /** Only Vitest calls this, so it tells when that was taken for plain Vite. */
    configureVitest({ vitest }: { vitest: { version: string } }): void {
      if (attachments.size === 0) throw hooksError('Vitest', vitest.version);
    },
  };
  return plugin;
}
