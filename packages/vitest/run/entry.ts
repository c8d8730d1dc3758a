// `leakproof/vitest/plugin`. Vitest evaluates its configuration in its main process, and so do `vite` and `vite build`.
import type { Options } from '../../../src/core/options.js';
import { loadEngine } from '../../../src/host/loading/load-engine.js';
import type * as WholeRun from './whole-run.js';

/** Watches every project of a Vitest configuration, and Vitest's own process. `options` are those of `configure`. */
export function leakproof(options: Options = {}): { name: string } {
  return loadEngine<typeof WholeRun>('vitest-run').createPlugin(options);
}
