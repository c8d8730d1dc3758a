import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { maskRecord } from '../../../src/baseline/masked.js';
import { RECORD_ENDING, type FileRecord } from '../../../src/core/record.js';
import { currentMask } from '../../../src/host/secrets/mask.js';
import { InputError } from '../command.js';
import { parseRecord } from './parse.js';

interface Found {
  records: FileRecord[];
  /** Sentences that name a file or folder. They are not yet safe to print. */
  problems: string[];
}

const SKIPPED_FOLDERS = new Set(['node_modules', '.git']);
/** Unlike a Buffer, it drops a byte-order mark. */
const utf8 = new TextDecoder();

function readFile(file: string, found: Found): void {
  const parsed = parseRecord(utf8.decode(readFileSync(file)));
  if ('record' in parsed) found.records.push(parsed.record);
  else if (!parsed.isForeign || file.endsWith(RECORD_ENDING)) found.problems.push(`${file} ${parsed.fault}.`);
}

/** `seen` holds real paths, so that a link to a folder above ends the walk. */
function walk(entry: string, found: Found, seen: Set<string>): void {
  try {
    const stats = statSync(entry, { throwIfNoEntry: entry.endsWith(RECORD_ENDING) });
    if (stats?.isFile() && entry.endsWith('.json')) readFile(entry, found);
    if (!stats?.isDirectory()) return;
    const real = realpathSync(entry);
    if (seen.has(real)) return;
    seen.add(real);
    for (const name of readdirSync(entry).sort())
      if (!SKIPPED_FOLDERS.has(name)) walk(path.join(entry, name), found, seen);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    found.problems.push(`${entry} cannot be read (${code}).`);
  }
}

function readFolder(dir: string): Found {
  try {
    statSync(dir);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(code === 'ENOENT' ? `There is no folder "${dir}".` : `${dir} cannot be read (${code}).`);
  }
  const found: Found = { records: [], problems: [] };
  walk(dir, found, new Set());
  if (found.records.length + found.problems.length === 0)
    found.problems.push(`${dir} holds no record. Run the tests with LEAKPROOF_REPORT_DIR set to write some.`);
  return found;
}

function latestOfEach(records: FileRecord[]): FileRecord[] {
  const byId = new Map<string, FileRecord>();
  for (const record of records) {
    const other = byId.get(record.id);
    if (!other || Date.parse(record.startedAt) > Date.parse(other.startedAt)) byId.set(record.id, record);
  }
  return [...byId.values()];
}

/** Reads every record in these folders and below. One that cannot be read is a problem, and costs no other. */
export function readRecords(dirs: string[]): Found {
  const folders = dirs.toSorted().map(readFolder);
  const mask = currentMask();
  const records = latestOfEach(folders.flatMap((folder) => folder.records)).map((record) => maskRecord(record, mask));
  const problems = [...new Set(folders.flatMap((folder) => folder.problems))];
  if (records.length === 0) throw new InputError(problems.join(' ') || 'Give a folder of records.');
  return { records, problems };
}
