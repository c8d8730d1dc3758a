import { ownership } from '../async/ownership.js';

/** What a module sets up as it first loads is no leak, so checks of memory and of globals ask whether one has loaded. */
class ModuleLoads {
  /** The files that a runner has compiled for a sandbox. Its adapter empties this as each test file begins. */
  readonly filesInSandbox = new Set<string>();
  readonly listeners: (() => void)[] = [];
  #seen = 0;

  note(): void {
    this.#seen += 1;
    for (const listener of this.listeners) listener();
  }

  /** Changes with each load. */
  get count(): number {
    return this.#seen + (ownership.file?.modulesLoaded?.() ?? 0);
  }
}

export const moduleLoads = new ModuleLoads();
