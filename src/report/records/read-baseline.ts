import { displayPath } from '../../platform/paths.js';
import { readFileSync } from '../../platform/unmocked.js';
import { BASELINE_VERSION, type Baseline, type BaselineEntry } from './baseline.js';

export class BaselineError extends Error {}

const ENTRY_FIELDS = ['test', 'project', 'kind', 'source', 'code', 'count'];
const CONFLICT_MARKER = /^(<{7}|={7}|>{7})(\s|$)/;

/** JSON starts with an ASCII character, so the place of a zero byte tells UTF-16 even with no byte-order mark. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8');
  }
}

function parseJson(text: string): unknown {
  const conflict = text.split(/\r\n?|\n/).findIndex((line) => CONFLICT_MARKER.test(line));
  if (conflict !== -1) throw new Error(`it has a merge conflict at line ${conflict + 1}. Resolve that first`);
  if (text.trim() === '') throw new Error('it is empty. Restore it, or delete it to start again');
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = /^(.*) at position (\d+)/.exec(message);
    const line = position && text.slice(0, Number(position[2])).split('\n').length;
    const cause = position ? `${position[1]} at line ${line}` : message.replace(/\s+/g, ' ');
    throw new Error(`it is not valid JSON (${cause})`, { cause: error });
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function faultOf(entry: unknown): string | undefined {
  if (!isObject(entry)) return 'is not an object';
  const unknown = Object.keys(entry).find((field) => !ENTRY_FIELDS.includes(field));
  if (unknown !== undefined) return `has the unknown field "${unknown}"`;
  if (entry.test !== null && typeof entry.test !== 'string') return 'needs a "test" that is a title, or null';
  if (typeof entry.kind !== 'string') return 'needs a "kind"';
  if (!Number.isInteger(entry.count) || (entry.count as number) < 1) return 'needs a "count" of 1 or more';
  const field = ['project', 'source', 'code'].find(
    (name) => entry[name] !== undefined && typeof entry[name] !== 'string',
  );
  return field && `has a "${field}" that is not a string`;
}

/** JSON.parse keeps only the last of two lists for one file, which a merge of two branches can leave. */
function assertNoFileTwice(text: string): void {
  const seen = new Set<string>();
  for (const [, name, opensList] of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:\s*\[)?/g)) {
    if (opensList && seen.has(name!)) throw new Error(`it lists ${name} twice. Join the two lists`);
    if (opensList) seen.add(name!);
  }
}

function parseBaseline(text: string): Baseline {
  const content = parseJson(text);
  const { formatVersion, files } = isObject(content) ? content : ({} as Record<string, unknown>);
  if (typeof formatVersion === 'number' && formatVersion > BASELINE_VERSION) {
    throw new Error(
      `it has format version ${formatVersion}, and this leakproof reads up to ${BASELINE_VERSION}. Upgrade leakproof`,
    );
  }
  if (formatVersion !== BASELINE_VERSION) throw new Error(`it needs "formatVersion": ${BASELINE_VERSION}`);
  if (!isObject(files)) throw new Error('it needs a "files" object');
  assertNoFileTwice(text);
  for (const [file, entries] of Object.entries(files)) {
    if (!Array.isArray(entries)) throw new Error(`the entries of "${file}" are not a list`);
    for (const [index, entry] of entries.entries()) {
      const fault = faultOf(entry);
      if (fault) throw new Error(`entry ${index + 1} of "${file}" ${fault}`);
    }
  }
  return new Map(Object.entries(files as Record<string, BaselineEntry[]>));
}

export function readBaseline(file: string): Baseline {
  try {
    return parseBaseline(decode(readFileSync(file)));
  } catch (error) {
    throw new BaselineError(`${displayPath(file)} cannot be read: ${(error as Error).message}.`);
  }
}
