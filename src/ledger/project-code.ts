// The project's own modules that are loaded, as the runner compiled them. One that is missed can only turn a failure
// into a note.
import { authorshipOf } from '../platform/frames.js';
import { hostModules } from '../platform/host-modules.js';
import { readFileSync } from '../platform/unmocked.js';
import type { ModuleLoads } from './module-loads.js';
import type { Ownership } from './ownership.js';

const escape = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** A name that ends in a number may be put together from the rest and a counter. */
function patternOf(name: string): RegExp {
  const stem = /^(\D{3,})\d/.exec(name)?.[1];
  const builtUp = stem === undefined ? '' : String.raw`|['"\x60]${escape(stem)}['"$]`;
  return new RegExp(String.raw`(?<![\w$])${escape(name)}(?![\w$])${builtUp}`);
}

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    // A virtual module, or a file that a test has removed.
    return '';
  }
}

export class ProjectCode {
  /** V8 keeps these strings anyway. */
  readonly #sources = new Map<string, string>();

  constructor(
    private readonly modules: ModuleLoads,
    private readonly ownership: Ownership,
  ) {}

  note(file: string, source: string): void {
    if (authorshipOf(file)?.source === 'user') this.#sources.set(file, source);
  }

  /** For a new realm, in which every module is compiled again. */
  forget(): void {
    this.#sources.clear();
  }

  /** Those that Node loaded, or a runner before the entry ran, and the test file. */
  #listFiles(): string[] {
    const testFile = this.ownership.file?.path;
    return [...Object.keys(hostModules), ...this.modules.filesInSandbox, ...(testFile ? [testFile] : [])];
  }

  list(): string[] {
    for (const file of this.#listFiles())
      if (!this.#sources.has(file) && authorshipOf(file)?.source === 'user') this.#sources.set(file, read(file));
    return [...this.#sources.values()];
  }

  spells(name: string): boolean {
    const pattern = patternOf(name);
    return this.list().some((source) => pattern.test(source));
  }

  /** Looks only in the CommonJS files of packages that the project names, since there can be thousands of others. */
  findPackageThatSpells(name: string): string | undefined {
    const pattern = patternOf(name);
    const isNamed = new Map<string, boolean>();
    for (const file of this.#listFiles()) {
      const library = authorshipOf(file)?.package;
      if (library === undefined) continue;
      if (!isNamed.has(library)) isNamed.set(library, this.spells(library));
      if (isNamed.get(library) && pattern.test(read(file))) return library;
    }
    return undefined;
  }
}
