import type { Modules } from '../../host/realms/host-modules.js';

export type Pattern = Pick<RegExp, 'test'>;
type Listener = (exports: never, file: string, module: { exports: unknown }) => void;

/** Undefined for a file of no package. */
const portablePathOf = (file: unknown): string | undefined =>
  typeof file === 'string' && file.includes('node_modules') ? file.replaceAll('\\', '/') : undefined;

/** Hands detectors the CommonJS modules that they have asked for, each once. */
export class ModuleListeners {
  readonly #listeners: { pattern: Pattern; listener: Listener }[] = [];
  /** Jest loads the same thousands of modules for each file. */
  readonly #unwanted = new Set<unknown>();
  readonly #announced = new WeakSet<object>();

  add(pattern: Pattern, listener: Listener): void {
    this.#listeners.push({ pattern, listener });
    this.#unwanted.clear();
  }

  wants(file: unknown): boolean {
    if (this.#unwanted.has(file)) return false;
    const portable = portablePathOf(file);
    if (portable === undefined) return false;
    // A pattern that is a sign can add further ones, which this loop then meets.
    for (const { pattern } of this.#listeners) if (pattern.test(portable)) return true;
    this.#unwanted.add(file);
    return false;
  }

  announce(module: { exports: unknown }, file: string): void {
    if (!this.wants(file) || this.#announced.has(module)) return;
    this.#announced.add(module);
    const portable = portablePathOf(file)!;
    // A listener can add further ones, which this loop then meets.
    for (const { pattern, listener } of this.#listeners)
      if (pattern.test(portable)) listener(module.exports as never, file, module);
  }

  /** For the modules that were loaded before the detectors were in. */
  announceLoaded(modules: Modules): void {
    for (const [file, module] of Object.entries(modules)) if (module) this.announce(module, file);
  }
}
