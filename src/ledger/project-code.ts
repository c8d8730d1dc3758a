// The project's own modules that are loaded, as the runner compiled them. One that is missed can only turn a failure
// into a note.
import { authorshipOf, type Frame } from '../platform/frames.js';
import { hostModules } from '../platform/host-modules.js';
import { readSource } from '../platform/source-files.js';
import type { ModuleLoads } from './module-loads.js';
import type { Ownership } from './ownership.js';

/** Room for what a transformer puts between a call's position and its name, such as `new __vite_ssr_import_0__.`. */
const AROUND_A_NAME = 30;

const escape = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** A name that ends in a number may be put together from the rest and a counter. */
function patternOf(name: string): RegExp {
  const stem = /^(\D{3,})\d/.exec(name)?.[1];
  const builtUp = stem === undefined ? '' : String.raw`|['"\x60]${escape(stem)}['"$]`;
  return new RegExp(String.raw`(?<![\w$])${escape(name)}(?![\w$])${builtUp}`);
}

/** Such as `i` or `result`, which a package's sloppy code can leave, and which any project spells for other reasons. */
const COMMON_WORD = /^[a-z]{1,7}$/;

function assigns(source: string, word: string): boolean {
  const has = (pattern: string): boolean => new RegExp(pattern, 'm').test(source);
  return (
    has(String.raw`(\.${word}|['"]${word}['"]\])\s*(\?\?|\|\|)?=[^=]`) ||
    has(String.raw`\(\s*(globalThis|global|window|self)\b[^;]{0,300}[\s{,'"]${word}['"]?\s*[:,}]`) ||
    (has(String.raw`(^|;|\{|for \()\s*${word} = `) && !has(String.raw`\b(let|var|const)\s([^;\n]*[\s,])?${word}\b`))
  );
}

const read = (file: string): string => readSource(file) ?? '';

export class ProjectCode {
  /** V8 keeps these strings anyway. */
  readonly #sources = new Map<string, string>();

  constructor(
    private readonly modules: ModuleLoads,
    private readonly ownership: Ownership,
  ) {}

  note(file: string, source: string): void {
    const place = authorshipOf(file);
    if (place?.source === 'user') this.#sources.set(place.file, source);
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

  matches(pattern: RegExp, sources = this.list()): boolean {
    return sources.some((source) => pattern.test(source));
  }

  /** Whether a call that the frame makes has this name in it. */
  isNamedAt({ file, site }: Frame, name: string): boolean {
    const position = site.getPosition();
    const source = this.#sources.get(file) ?? read(file);
    const reach = name.length + AROUND_A_NAME;
    return patternOf(name).test(source.slice(Math.max(0, position - reach), position + reach));
  }

  maySetGlobal(name: string): boolean {
    return COMMON_WORD.test(name) ? this.list().some((source) => assigns(source, name)) : this.matches(patternOf(name));
  }

  /** Looks only in the CommonJS files of packages that the project names, since there can be thousands of others. */
  findPackageThatSpells(name: string): string | undefined {
    if (COMMON_WORD.test(name)) return undefined;
    const pattern = patternOf(name);
    const sources = this.list();
    const isNamed = new Map<string, boolean>();
    for (const file of this.#listFiles()) {
      const library = authorshipOf(file)?.package;
      if (library === undefined) continue;
      if (!isNamed.has(library)) isNamed.set(library, this.matches(patternOf(library), sources));
      if (isNamed.get(library) && pattern.test(read(file))) return library;
    }
    return undefined;
  }
}
