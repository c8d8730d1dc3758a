// The directories that tempDir() has made and not yet removed.
import { context } from '../ledger/context.js';
import { NOBODY, type Scope } from '../ledger/scope.js';
import { warn } from '../platform/unmocked.js';
import { path } from '../platform/unspied.js';
import { makeUniqueDirectory, removeTree } from '../platform/disk.js';
import { systemTempDirectory } from '../probes/node/temp/temp-paths.js';

/** One with no owner stays until the process exits. */
const owners = new Map<string, Scope | undefined>();
let isExitWatched = false;

export const isManaged = (directory: string): boolean => owners.has(directory);

export function makeManaged(owner: Scope | undefined): string {
  const directory = makeUniqueDirectory(path.join(systemTempDirectory(), 'leakproof-'));
  owners.set(directory, owner);
  if (!isExitWatched) context.run(NOBODY, () => process.on('exit', () => removeManaged([...owners.keys()])));
  isExitWatched = true;
  return directory;
}

/** Those of the scope, and of the scopes inside it. */
export function managedBy(scope: Scope): string[] {
  return [...owners].flatMap(([directory, owner]) => (owner?.lineage().includes(scope) ? directory : []));
}

export function removeManaged(directories: string[]): void {
  for (const directory of directories) {
    if (!owners.has(directory)) continue;
    try {
      removeTree(directory);
      owners.delete(directory);
    } catch (error) {
      // Something may still be writing there. It is tried again at exit.
      owners.set(directory, undefined);
      warn(`could not remove ${directory} (${(error as NodeJS.ErrnoException).code}).`);
    }
  }
}
