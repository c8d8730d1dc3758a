import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Loader from '../../../src/host/loading/loader.js';
import { findPackage } from '../../../src/host/project/packages.js';

export const installedCopy = (from: string): string | undefined => findPackage('leakproof', from);

const RUNNING_COPY = path.dirname(import.meta.dirname);

/**
 * Gives the setup entry for each project's root. A copy that is installed comes before the one that is running, since
 * the tests may import it, and two engines in one process would each take the other's work for the user's.
 */
export function entryFinder(roots: string[], entry: string): (root: string) => string {
  const shared = [process.cwd(), ...roots].map(installedCopy).find(Boolean) ?? RUNNING_COPY;
  return (root) => path.join(installedCopy(root) ?? shared, 'dist', entry);
}

/** What watches the runner's main process. */
export function loadWholeRun<T>(runner: string): T {
  const engine = path.join(installedCopy(process.cwd()) ?? RUNNING_COPY, 'dist/engine');
  const loader = createRequire(import.meta.url)(path.join(engine, 'loader.cjs')) as typeof Loader;
  return loader.load(`${runner}-run`) as T;
}
