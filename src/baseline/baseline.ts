// The leaks that a project has accepted for now. Users store this, so docs/formats.md is a promise about the format.
import type { RecordedFinding } from '../core/record.js';
import { path } from '../host/built-ins/unspied.js';

export const BASELINE_FILE = 'leakproof-baseline.json';
export const BASELINE_VERSION = 1;

/** Stands in place of a test file's name, in a record and in the baseline. */
export const mainProcessName = (runner: string): string => `(main process of ${runner})`;

/** The same for all that `leakproof faults` finds in a package. */
export const FAILURE_PATHS = '(failure paths)';

export const isNoFile = (file: string): boolean => /(^|\/)\((main process of \w+|failure paths)\)$/.test(file);

/** Tells one leak from another, with nothing in it that a moved line, another checkout or another run would change. */
export interface Fingerprint {
  kind: string;
  /** The file that opens it, or the package when no line of the user's does. */
  source?: string;
  /** The text of the line. A global has no line, and is known by its description. */
  code?: string;
}

/** Each with its `//`, or its pair of marks. */
export interface Comments {
  above: string[];
  beside: string[];
}

export interface BaselineEntry extends Fingerprint {
  test: string | null;
  /** The runner's project. An entry with none holds in all. */
  project?: string;
  count: number;
  /** The user's own words. */
  reason?: string;
  /** Only a rewrite reads these. */
  comments?: Comments;
}

/** The entries of each test file, by its path from the baseline's folder. */
export type Baseline = Map<string, BaselineEntry[]>;

const ODD_SPELLING = /\\|\/\/|\.\//;

/** One spelling for `./src/a.js`, `src\a.js` and `src/a.js`. */
export const plainPath = (file: string): string =>
  ODD_SPELLING.test(file) ? path.posix.normalize(file.replaceAll('\\', '/')) : file;

export const withoutNumbers = (text: string): string => text.replace(/\d+/g, '#');

export function fingerprintOf(
  finding: Pick<RecordedFinding, 'kind' | 'description' | 'source' | 'library'>,
): Fingerprint {
  const { kind, description, source, library } = finding;
  // Its line is found by a search of the text, which an edit elsewhere can make fail.
  if (kind === 'state') return { kind, code: withoutNumbers(description) };
  if (!source) return kind === 'global' ? { kind, code: withoutNumbers(description) } : { kind };
  // A package's paths and lines change with its version, and with the package manager.
  if (library && /(^|\/)node_modules\//.test(source.file)) return { kind, source: library };
  return { kind, source: plainPath(source.file), code: source.code };
}

/** Of the helper's line, where its caller is to blame. An entry may name either. */
export const helpersFingerprintOf = (finding: Omit<RecordedFinding, 'test' | 'status'>): Fingerprint | undefined =>
  finding.openedAt && fingerprintOf({ ...finding, source: finding.openedAt });

/** Leaves out what a formatter or a remark changes. */
export const essenceOf = (code: string): string =>
  code
    .replace(/\s\/\/.*$/, '')
    .replace(/\s+|[;,]\s*$/g, '')
    .replace(/["`]/g, "'");

export const fingerprintKey = ({ kind, source = '', code = '' }: Fingerprint): string =>
  JSON.stringify([kind, source, essenceOf(code)]);

export const entryKey = (entry: BaselineEntry): string =>
  JSON.stringify([entry.test, entry.project]) + fingerprintKey(entry);

/** Names an entry of `file` to a reader. It must have been masked. */
export function describeEntry(file: string, { test, kind, source, code, count }: BaselineEntry): string {
  const leak = `${count > 1 ? `${count} × ` : ''}${kind}${source ? ` from ${source}` : ''}`;
  return `${file}${test === null ? '' : ` > ${test}`}: ${leak}${code ? ` | ${code}` : ''}`;
}
