// A run writes into a folder of its own, so that neither an earlier run nor a shard beside it gets into its ending.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { RECORD_ENDING, type FileRecord } from '../../../src/core/record.js';
import { InputError } from '../command.js';
import { parseRecord } from '../report/parse.js';

export interface RecordFolder {
  directory: string;
  /** Inside `directory`, and this run's alone. */
  draft: string;
  /** Moves this run's records up into `directory`, and gives the number of others that lie there. */
  keep(records: FileRecord[]): number;
  /** Removes the draft, unless a record is still in it. */
  close(): void;
}

export const isRecord = (name: string): boolean => name.endsWith(RECORD_ENDING);
const recordsIn = (folder: string): string[] => readdirSync(folder).filter(isRecord);

function writingTo<T>(directory: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`Records cannot be written to ${directory} (${code}). Name another folder with --report-dir.`);
  }
}

/** A clean main process writes no record, so an earlier one of the same suite would pass for today's. */
function isOutdated(file: string, records: FileRecord[]): boolean {
  const parsed = parseRecord(readFileSync(file, 'utf8'));
  if (!('record' in parsed) || !parsed.record.isMainProcess) return false;
  return records.some(
    ({ runner, package: folder }) => runner === parsed.record.runner && folder === parsed.record.package,
  );
}

/** `fallback`, from the root, holds only the latest run's. */
export function openRecordFolder(root: string, given: string | undefined, fallback: string): RecordFolder {
  if (given === '') throw new InputError('--report-dir needs a value.');
  const directory = path.resolve(given ?? path.join(root, fallback));
  const draft = writingTo(directory, () => {
    mkdirSync(directory, { recursive: true });
    return mkdtempSync(path.join(directory, '.scan-'));
  });

  function keep(records: FileRecord[]): number {
    const own = new Set(recordsIn(draft));
    for (const name of own) renameSync(path.join(draft, name), path.join(directory, name));
    const others = recordsIn(directory).flatMap((name) => (own.has(name) ? [] : path.join(directory, name)));
    const outdated = others.filter((file) => given === undefined || isOutdated(file, records));
    for (const file of outdated) rmSync(file, { force: true });
    return others.length - outdated.length;
  }

  function close(): void {
    if (recordsIn(draft).length === 0) rmSync(draft, { recursive: true, force: true });
  }

  return { directory, draft, keep: (records) => writingTo(directory, () => keep(records)), close };
}
