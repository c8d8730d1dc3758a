import { dirname } from 'node:path';
import { threadId } from 'node:worker_threads';
import { mkdirSync, renameSync, rmSync, writeFileSync } from '../unmocked.js';

/** A reader sees the old text or the new one, never a part. */
export function writeAtomically(file: string, text: string): void {
  // Machines that share a folder can have the same process id.
  const draft = `${file}.${process.pid}-${threadId}-${process.hrtime.bigint()}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(draft, text);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
