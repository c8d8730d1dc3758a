import type { Ownership } from '../async/ownership.js';

/** What a module sets up as it first loads is no leak, so checks of memory and of globals ask whether one has loaded. */
export class ModuleLoads {
  /** The files that a runner has compiled for a sandbox. Its adapter empties this as each test file begins. */
  readonly filesInSandbox = new Set<string>();
  #seen = 0;

  constructor(private readonly ownership: Ownership) {}

  note(): void {
    this.#seen += 1;
  }

  /** Changes with each load. */
  get count(): number {
    return this.#seen + (this.ownership.file?.modulesLoaded?.() ?? 0);
  }
}
