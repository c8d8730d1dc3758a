import type { Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { warn } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { makeUniqueDirectory, removeTree, systemTempDirectory } from '../../host/files/disk.js';

/** The directories that tempDir() has made and not yet removed. */
export class TempDirs {
  /** One with no owner stays until the process exits. */
  readonly #owners = new Map<string, Scope | undefined>();
  #isExitWatched = false;

  make(owner: Scope | undefined): string {
    const directory = makeUniqueDirectory(path.join(systemTempDirectory(), 'leakproof-'));
    this.#owners.set(directory, owner);
    if (!this.#isExitWatched) context.unowned(() => process.on('exit', () => this.remove([...this.#owners.keys()])));
    this.#isExitWatched = true;
    return directory;
  }

  has(directory: string): boolean {
    return this.#owners.has(directory);
  }

  /** Those of the scope, and of the scopes inside it. */
  within(scope: Scope): string[] {
    if (this.#owners.size === 0) return [];
    return [...this.#owners].flatMap(([directory, owner]) => (owner?.lineage().includes(scope) ? directory : []));
  }

  /** Nothing of the user's is ever deleted. */
  remove(directories: string[]): void {
    for (const directory of directories.filter((each) => this.has(each))) {
      try {
        removeTree(directory);
        this.#owners.delete(directory);
      } catch (error) {
        // Something may still be writing there. It is tried again at exit.
        this.#owners.set(directory, undefined);
        warn(`could not remove ${directory} (${(error as NodeJS.ErrnoException).code}).`);
      }
    }
  }
}
