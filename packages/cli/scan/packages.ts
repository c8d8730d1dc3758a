import { createRequire } from 'node:module';
import path from 'node:path';

/** The real folder of a package, as code in `from` would find it. */
export function findPackage(name: string, from: string): string | undefined {
  try {
    return path.dirname(createRequire(path.join(from, 'index.js')).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

export const installedCopy = (from: string): string | undefined => findPackage('leakproof', from);

/**
 * Gives the setup entry for each project's root. A copy that is installed comes before the one that is running, since
 * the tests may import it, and two engines in one process would each take the other's work for the user's.
 */
export function entryFinder(roots: string[], entry: string): (root: string) => string {
  const running = path.dirname(import.meta.dirname);
  const shared = [process.cwd(), ...roots].map(installedCopy).find(Boolean) ?? running;
  return (root) => path.join(installedCopy(root) ?? shared, 'dist', entry);
}
