// The project's own modules that are loaded, as the runner compiled them. One that is missed can only turn a failure
// into a note.
import { ownership } from '../async/ownership.js';
import { readSource } from '../files/source-files.js';
import { authorshipOf } from '../stacks/frames.js';
import { hostModules } from './host-modules.js';
import { moduleLoads } from './module-loads.js';

class ProjectCode {
  /** V8 keeps these strings anyway. */
  readonly #sources = new Map<string, string>();
  /** The files that `takeNew` has yet to give. */
  readonly #new = new Set<string>();
  /** The same few texts are looked for again and again, in what can be megabytes. */
  readonly #containing = new Map<string, string[]>();
  #listedAt: string | undefined;

  /** Without `source`, it is read from the file when it is needed. */
  note(file: string, source?: string): void {
    // Most are a package's, which this tells at a glance.
    const place = /node_modules.(?!\.vite-temp)/.test(file) ? undefined : authorshipOf(file);
    if (place?.source !== 'user') return;
    if (!this.#sources.has(place.file)) this.#new.add(place.file);
    if (source !== undefined) this.#sources.set(place.file, source);
    this.#listedAt = undefined;
  }

  of(file: string): string {
    return this.#sources.get(file) ?? readSource(file) ?? '';
  }

  /** The files that were loaded since the last call. */
  takeNew(): string[] {
    if (this.#new.size === 0) return [];
    const files = [...this.#new];
    this.#new.clear();
    return files;
  }

  /** For a new realm, in which every module is compiled again. */
  forget(): void {
    this.#sources.clear();
    this.#new.clear();
    this.#containing.clear();
    this.#listedAt = undefined;
  }

  /** By file. It has those too that Node loaded, or a runner before the entry ran. */
  list(): ReadonlyMap<string, string> {
    const testFile = ownership.file?.path;
    // There can be thousands of modules to go through, and every finding asks.
    const state = `${moduleLoads.count} ${moduleLoads.filesInSandbox.size} ${testFile}`;
    if (state !== this.#listedAt) {
      this.#containing.clear();
      for (const file of [...Object.keys(hostModules), ...moduleLoads.filesInSandbox, ...(testFile ? [testFile] : [])])
        if (authorshipOf(file)?.source === 'user') this.#sources.set(file, this.of(file));
    }
    this.#listedAt = state;
    return this.#sources;
  }

  containing(text: string): string[] {
    const sources = this.list();
    if (!this.#containing.has(text))
      this.#containing.set(
        text,
        [...sources.values()].filter((each) => each.includes(text)),
      );
    return this.#containing.get(text)!;
  }
}

export const projectCode = new ProjectCode();
