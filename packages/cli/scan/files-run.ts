// The runner's process tells how many files it has run, so that one with no record does not go unnoticed.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export type TellFilesRun = (count: number) => void;

const fileIn = (folder: string): string => path.join(folder, 'files-run');

export const tellerFor =
  (folder: string): TellFilesRun =>
  (count) => {
    // A teardown may have emptied the folder.
    if (existsSync(folder)) writeFileSync(fileIn(folder), String(count));
  };

/** 0 where the runner did not get so far. */
export function takeFilesRun(folder: string): number {
  if (!existsSync(fileIn(folder))) return 0;
  const count = Number(readFileSync(fileIn(folder), 'utf8'));
  rmSync(fileIn(folder));
  return count;
}
