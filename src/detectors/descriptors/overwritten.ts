// A file that is opened for writing is emptied first, so a failure before the last write would lose what was in it.
import { constants } from 'node:fs';
import { readFileSync, rmSync, writeFileSync } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { statPath, tryStat } from '../../host/files/file-stats.js';

export const overwrites = (flags: number): boolean => (flags & constants.O_TRUNC) !== 0;

/** Gives a function that puts the file back as it is now. One that is new goes, if a write to it has failed. */
export function keepFile(name: string, hasWriteFailed: () => boolean): (() => void) | undefined {
  const file = path.resolve(name);
  const stats = tryStat(statPath, file);
  if (!stats) return () => hasWriteFailed() && rmSync(file, { force: true });
  if (!stats.isFile()) return undefined;
  try {
    const contents = readFileSync(file);
    // Where it has been moved or deleted, that was meant.
    return () => tryStat(statPath, file)?.ino === stats.ino && writeFileSync(file, contents);
  } catch {
    return undefined;
  }
}
