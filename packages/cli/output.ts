import fs from 'node:fs';
import { writeAtomically } from '../../src/host/files/atomic-write.js';
import { InputError } from './command.js';

export const cannotWrite = (target: string, error: unknown): InputError =>
  new InputError(`Cannot write to ${target} (${(error as NodeJS.ErrnoException).code}).`);

/** Resolves once all of the text is out, or the reader has gone, as `head` does. */
export function print(text: string): Promise<void> {
  // The callback gets the error too.
  process.stdout.on('error', () => {});
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== 'EPIPE') reject(cannotWrite('standard output', error));
      else resolve();
    });
  });
}

/** A reader sees the old file or the new one, whole. A link stays a link, and a pipe or device is only written to. */
export function writeOutput(file: string, text: string): void {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) fs.writeFileSync(file, text);
    else writeAtomically(stats ? fs.realpathSync(file) : file, text);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}
