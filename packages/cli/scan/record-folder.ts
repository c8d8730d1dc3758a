// A run writes into a folder of its own, so that neither an earlier run nor a shard beside it gets into its ending.
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { RECORD_ENDING } from '../../../src/model/record.js';
import { InputError } from '../command.js';

const DEFAULT_FOLDER = 'node_modules/.cache/leakproof-scan';

export interface RecordFolder {
  directory: string;
  /** Inside `directory`, and this run's alone. */
  draft: string;
  /** Moves this run's records up into `directory`, and gives the number of others that lie there. */
  keep(): number;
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

export function openRecordFolder(root: string, given: string | undefined): RecordFolder {
  if (given === '') throw new InputError('--report-dir needs a value.');
  const directory = path.resolve(given ?? path.join(root, DEFAULT_FOLDER));
  const draft = writingTo(directory, () => {
    mkdirSync(directory, { recursive: true });
    return mkdtempSync(path.join(directory, '.scan-'));
  });

  function keep(): number {
    const own = new Set(recordsIn(draft));
    for (const name of own) renameSync(path.join(draft, name), path.join(directory, name));
    const others = recordsIn(directory).filter((name) => !own.has(name));
    if (given !== undefined) return others.length;
    for (const name of others) rmSync(path.join(directory, name), { force: true });
    return 0;
  }

  function close(): void {
    if (recordsIn(draft).length === 0) rmSync(draft, { recursive: true, force: true });
  }

  return { directory, draft, keep: () => writingTo(directory, keep), close };
}
