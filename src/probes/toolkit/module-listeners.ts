import type { Modules } from '../../platform/host-modules.js';

type Listener = (exports: never, file: string) => void;

/** Hands probes the CommonJS modules that they have asked for, each once. */
export class ModuleListeners {
  readonly #listeners: { pattern: RegExp; listener: Listener }[] = [];
  readonly #announced = new WeakSet<object>();

  add(pattern: RegExp, listener: Listener): void {
    this.#listeners.push({ pattern, listener });
  }

  wants(file: unknown): boolean {
    return this.#listenersOf(file).length > 0;
  }

  announce(module: { exports: unknown }, file: string): void {
    const interested = this.#listenersOf(file);
    if (interested.length === 0 || this.#announced.has(module)) return;
    this.#announced.add(module);
    for (const listener of interested) listener(module.exports as never, file);
  }

  /** For the modules that were loaded before the probes were in. */
  announceLoaded(modules: Modules): void {
    for (const [file, module] of Object.entries(modules)) if (module) this.announce(module, file);
  }

  #listenersOf(file: unknown): Listener[] {
    if (typeof file !== 'string' || !file.includes('node_modules')) return [];
    const portable = file.replaceAll('\\', '/');
    return this.#listeners.flatMap(({ pattern, listener }) => (pattern.test(portable) ? listener : []));
  }
}
