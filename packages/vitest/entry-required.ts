// The entry as `require` resolves it, which is how Vitest finds a setup file under Yarn's Plug'n'Play.
import { start } from './start.js';

if (!('__vitest_worker__' in globalThis)) {
  throw new Error(
    "leakproof/vitest is for Vitest's setupFiles, and cannot be loaded with require(). Under Jest, use leakproof/jest.",
  );
}

const started = start();

/** CommonJS has no top-level await, but Vitest awaits the exports. */
export const then = (resolve: () => void, reject: (error: unknown) => void): Promise<void> =>
  started.then(resolve, reject);
