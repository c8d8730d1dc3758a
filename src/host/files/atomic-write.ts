import { threadId } from 'node:worker_threads';
import { mkdirSync, renameSync, rmSync, writeFileSync } from '../built-ins/unmocked.js';
import { path } from '../built-ins/unspied.js';

/** Windows refuses to replace a file while a reader, such as a virus scanner, has it open. */
const CODES_OF_FILE_IN_USE = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY'] : [];
const PAUSES_MS = [10, 30, 100, 300, 1000];

function replace(draft: string, file: string): void {
  for (const ms of PAUSES_MS) {
    try {
      return renameSync(draft, file);
    } catch (error) {
      if (!CODES_OF_FILE_IN_USE.includes((error as NodeJS.ErrnoException).code!)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    }
  }
  renameSync(draft, file);
}

/** A reader sees the old text or the new one, never a part. */
export function writeAtomically(file: string, text: string): void {
  // Machines that share a folder can have the same process id.
  const draft = `${file}.${process.pid}-${threadId}-${process.hrtime.bigint()}.tmp`;
  mkdirSync(path.dirname(file), { recursive: true });
  try {
    writeFileSync(draft, text);
    replace(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
