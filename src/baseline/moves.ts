// What the files on disk say of a baseline's paths: which are gone, and where they may have gone to.
import type { Kind } from '../core/kinds.js';
import { existsSync } from '../host/built-ins/unmocked.js';
import { path } from '../host/built-ins/unspied.js';
import { allCodeIn } from './excerpt.js';
import { isNoFile, type Baseline, type Fingerprint } from './baseline.js';
import { isAmong, isSameCode } from './masked.js';

/** From the end, and without `.test.js` or the like, which a rename often changes. */
const namesIn = (file: string): string[] =>
  file
    .replace(/(\.(test|spec))?\.\w+$/, '')
    .split('/')
    .reverse();

/** How many names two paths share at their ends. */
export function likeness(a: string, b: string): number {
  const [ours, theirs] = [namesIn(a), namesIn(b)];
  const differing = ours.findIndex((name, index) => name !== theirs[index]);
  return differing === -1 ? ours.length : differing;
}

/** Those of `files` whose path is most like that of `file`. More than one leaves a move ambiguous. */
export function closest(file: string, files: string[]): string[] {
  const distinct = [...new Set(files)];
  const best = Math.max(...distinct.map((other) => likeness(file, other)));
  return distinct.filter((other) => likeness(file, other) === best);
}

/** Reads nothing until it is asked, and then each file once. Paths start at the baseline's folder. */
export class Moves {
  #goneFiles: string[] | undefined;
  readonly #code = new Map<string, string[]>();

  constructor(
    readonly root: string,
    readonly baseline: Baseline,
  ) {}

  /** What is no file, such as a main process, is there as long as its package is. */
  exists(file: string): boolean {
    return existsSync(path.resolve(this.root, isNoFile(file) ? path.dirname(file) : file));
  }

  /** The listed test files that are gone, and that may have become `file`, which has tests of these titles. */
  formerNamesOf(file: string, listTitles: () => Set<string>): string[] {
    this.#goneFiles ??= [...this.baseline.keys()].filter((listed) => !this.exists(listed));
    if (this.#goneFiles.length === 0 || !this.exists(file)) return [];
    const isNew = !this.#isListed(file);
    const namesakes = isNew ? this.#goneFiles.filter((gone) => likeness(gone, file) > 0) : [];
    if (namesakes.length > 0) return closest(file, namesakes);
    return this.#goneFiles.filter((gone) => {
      if (isNoFile(gone) || isNoFile(file)) return false;
      const titles = this.baseline.get(gone)!.flatMap(({ test }) => test ?? []);
      const fits = titles.length === 0 ? isNew : titles.some((title) => isAmong(title, listTitles()));
      return fits && !this.#hasNamesakeBeside(gone, file);
    });
  }

  /** Whether a listed line has left its file for that of `found`. A copy leaves it where it was. */
  isLineMoved(listed: Fingerprint, found: Fingerprint): boolean {
    const { kind, source, code } = listed;
    if (!source || !code || !found.source || !isSameCode(code, found.code) || !this.exists(found.source)) return false;
    const key = `${kind} ${source}`;
    if (!this.#code.has(key)) this.#code.set(key, allCodeIn(path.resolve(this.root, source), kind as Kind));
    return !this.#code.get(key)!.some((line) => isSameCode(line, code));
  }

  #isListed(file: string): boolean {
    return Boolean(this.baseline.get(file)?.length);
  }

  /** When a folder moves, a file's entries are for the file that has kept its name, and not for that one's neighbours. */
  #hasNamesakeBeside(gone: string, file: string): boolean {
    const namesake = path.posix.join(path.posix.dirname(file), path.posix.basename(gone));
    return !this.#isListed(namesake) && this.exists(namesake);
  }
}
