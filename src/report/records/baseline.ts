// The leaks that a project has accepted for now. Users store this, so docs/output.md is a promise about the format.
import type { RecordedFinding } from '../../model/record.js';

export const BASELINE_FILE = 'leakproof-baseline.json';
export const BASELINE_VERSION = 1;

/** Stands in place of a test file's name, in a record and in the baseline. */
export const mainProcessName = (runner: string): string => `(main process of ${runner})`;

export const isMainProcessName = (file: string): boolean => /(^|\/)\(main process of \w+\)$/.test(file);

/** Tells one leak from another, with nothing in it that a moved line, another checkout or another run would change. */
export interface Fingerprint {
  kind: string;
  /** The file that opens it, or the package when no line of the user's does. */
  source?: string;
  /** The text of the line. A global has no line, and is known by its description. */
  code?: string;
}

export interface BaselineEntry extends Fingerprint {
  test: string | null;
  /** The runner's project. An entry with none holds in all. */
  project?: string;
  count: number;
}

/** The entries of each test file, by its path from the baseline's folder. */
export type Baseline = Map<string, BaselineEntry[]>;

export const withoutNumbers = (text: string): string => text.replace(/\d+/g, '#');

export function fingerprintOf(
  finding: Pick<RecordedFinding, 'kind' | 'description' | 'source' | 'library'>,
): Fingerprint {
  const { kind, description, source, library } = finding;
  if (!source) return kind === 'global' ? { kind, code: withoutNumbers(description) } : { kind };
  // A package's paths and lines change with its version, and with the package manager.
  if (library && /(^|\/)node_modules\//.test(source.file)) return { kind, source: library };
  return { kind, source: source.file, code: source.code };
}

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

/** By code unit, since a locale's order differs between systems. */
const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

function formatEntry({ test, project, kind, source, code, count }: BaselineEntry): string {
  const fields = Object.entries({ test, project, kind, source, code, count }).filter(
    ([, value]) => value !== undefined,
  );
  return `      { ${fields.map(([name, value]) => `"${name}": ${JSON.stringify(value)}`).join(', ')} }`;
}

/** Sorted, one entry to a line, and with no total or date, so that changes on two branches merge. */
export function formatBaseline(baseline: Baseline): string {
  const files = [...baseline]
    .filter(([, entries]) => entries.length > 0)
    .sort(([a], [b]) => compare(a, b))
    .map(
      ([file, entries]) => `\n    ${JSON.stringify(file)}: [\n${entries.map(formatEntry).sort().join(',\n')}\n    ]`,
    );
  return `{\n  "formatVersion": ${BASELINE_VERSION},\n  "files": {${files.join(',')}\n  }\n}\n`;
}
