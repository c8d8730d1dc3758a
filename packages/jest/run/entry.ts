// `leakproof/jest/config`. Jest evaluates its configuration in its main process, ahead of everything else.
import type { Options } from '../../../src/core/options.js';
import { loadEngine } from '../../../src/host/loading/load-engine.js';
import type * as WholeRun from './whole-run.js';

/** Watches every project of a Jest configuration, and Jest's own process. `options` are those of `configure`. */
export function withLeakproof<Args extends unknown[], Config extends object>(
  config: (...args: Args) => Config | Promise<Config>,
  options?: Options,
): (...args: Args) => Promise<Config>;
export function withLeakproof<Config extends object>(config: Config, options?: Options): Config;
export function withLeakproof(config: unknown, options: Options = {}): unknown {
  return loadEngine<typeof WholeRun>('jest-run').withLeakproof(config, options);
}
