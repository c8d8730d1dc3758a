// The project's own modules that are loaded, as the runner compiled them. One that is missed can only turn a failure
// into a note.
import { authorshipOf, type Frame } from '../stacks/frames.js';
import { hostModules } from './host-modules.js';
import { readSource } from '../files/source-files.js';
import { escapeRegExp } from '../../core/words.js';
import type { ModuleLoads } from './module-loads.js';
import type { Ownership } from '../async/ownership.js';

/** Room for what a transformer puts between a call's position and its name, such as `new __vite_ssr_import_0__.`. */
const AROUND_A_NAME = 30;

/** A name that ends in a number may be put together from the rest and a counter. */
function patternOf(name: string): RegExp {
  const stem = /^(\D{3,})\d/.exec(name)?.[1];
  const builtUp = stem === undefined ? '' : String.raw`|['"\x60]${escapeRegExp(stem)}['"$]`;
  return new RegExp(String.raw`(?<![\w$])${escapeRegExp(name)}(?![\w$])${builtUp}`);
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

function upToClosingBracket(source: string, start: number): string {
  let end = start;
  for (let depth = 1; depth > 0 && end < source.length; end += 1)
    depth += Number(source[end] === '(') - Number(source[end] === ')');
  return source.slice(start, end);
}

const read = (file: string): string => readSource(file) ?? '';

export class ProjectCode {
  /** V8 keeps these strings anyway. */
  readonly #sources = new Map<string, string>();
  /** The files that `takeNew` has yet to give. */
  readonly #new = new Set<string>();
  #listedAt: string | undefined;

  constructor(
    private readonly modules: ModuleLoads,
    private readonly ownership: Ownership,
  ) {}

  /** Without `source`, it is read from the file when it is needed. */
  note(file: string, source?: string): void {
    const place = authorshipOf(file);
    if (place?.source !== 'user') return;
    if (!this.#sources.has(place.file)) this.#new.add(place.file);
    if (source !== undefined) this.#sources.set(place.file, source);
  }

  /** The code of the modules that were loaded since the last call, without their inline source maps. */
  takeNew(): string[] {
    if (this.#new.size === 0) return [];
    const sources = [...this.#new].map((file) => this.#sources.get(file) ?? read(file));
    this.#new.clear();
    return sources.map((source) => source.split('\n//# sourceMappingURL=', 1)[0]!);
  }

  /** For a new realm, in which every module is compiled again. */
  forget(): void {
    this.#sources.clear();
    this.#new.clear();
    this.#listedAt = undefined;
  }

  /** Those that Node loaded, or a runner before the entry ran, and the test file. */
  #listLoaded(): string[] {
    const testFile = this.ownership.file?.path;
    return [...Object.keys(hostModules), ...this.modules.filesInSandbox, ...(testFile ? [testFile] : [])];
  }

  list(): string[] {
    // There can be thousands of modules to go through, and every finding asks.
    const state = `${this.modules.count} ${this.modules.filesInSandbox.size} ${this.ownership.file?.path}`;
    for (const file of state === this.#listedAt ? [] : this.#listLoaded())
      if (!this.#sources.has(file) && authorshipOf(file)?.source === 'user') this.#sources.set(file, read(file));
    this.#listedAt = state;
    return [...this.#sources.values()];
  }

  listFiles(): string[] {
    this.list();
    return [...this.#sources.keys()];
  }

  /** The text of the arguments of each call to a function of this name. Brackets in strings can cut one short. */
  listCallsOf(name: string): string[] {
    const call = new RegExp(String.raw`\b${name}\)?\(`, 'g');
    return this.list().flatMap((source) =>
      Array.from(source.matchAll(call), (match) => upToClosingBracket(source, match.index + match[0].length)),
    );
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
    for (const file of this.#listLoaded()) {
      const library = authorshipOf(file)?.package;
      if (library === undefined) continue;
      if (!isNamed.has(library)) isNamed.set(library, this.matches(patternOf(library), sources));
      if (isNamed.get(library) && pattern.test(read(file))) return library;
    }
    return undefined;
  }
}
