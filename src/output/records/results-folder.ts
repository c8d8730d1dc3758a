// Carries the result of each test file to the runner's main process, whichever process or thread has run the file.
import { threadId } from 'node:worker_threads';
import type { FileResult } from '../../core/run.js';
import { makeUniqueDirectory, removeTree, systemTempDirectory } from '../../host/files/disk.js';
import { closeSync, openSync, readdirSync, readFileSync, writeSync } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';

/** Only its owner can read it. */
export const makeResultsFolder = (): string => makeUniqueDirectory(path.join(systemTempDirectory(), 'leakproof-run-'));

/** Each thread appends to a file of its own, so no two lines can mix. */
export function leaveResult(folder: string, result: FileResult): void {
  const descriptor = openSync(path.join(folder, `${process.pid}-${threadId}`), 'a');
  try {
    writeSync(descriptor, `${JSON.stringify(result)}\n`);
  } finally {
    closeSync(descriptor);
  }
}

/** Reads the results, and removes the folder. */
export function takeResults(folder: string): FileResult[] {
  try {
    // A worker that was killed may have left half a line at the end.
    return readdirSync(folder)
      .flatMap((name) => readFileSync(path.join(folder, name), 'utf8').split('\n').slice(0, -1))
      .map((line) => JSON.parse(line) as FileResult);
  } finally {
    removeTree(folder);
  }
}
