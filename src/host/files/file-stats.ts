// Every stat that leakproof makes in the user's process. Node leaves the result of an ordinary stat in one buffer, and
// realpath() stops following links while that buffer describes a socket or a pipe. A bigint stat has a buffer of its
// own, which nothing reads later. It also keeps all 64 bits of a file's number.
import fs, { type BigIntStats } from 'node:fs';

// Taken as the engine loads, so that a test's mocks neither blind the detector nor see it.
const { fstatSync, lstatSync, statSync } = fs;

export const statPath = (file: fs.PathLike): BigIntStats => statSync(file, { bigint: true });

export const statDescriptor = (fd: number): BigIntStats => fstatSync(fd, { bigint: true });

/** Does not follow a link. Undefined when nothing is there. */
export const statEntry = (file: string): BigIntStats | undefined =>
  lstatSync(file, { bigint: true, throwIfNoEntry: false });

/** Undefined when the descriptor is closed, or the file is gone or cannot be looked at. */
export function tryStat<T>(stat: (subject: T) => BigIntStats | undefined, subject: T): BigIntStats | undefined {
  try {
    return stat(subject);
  } catch {
    return undefined;
  }
}

/** The same for every path and descriptor that leads to one file. */
export const identify = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

/** Which file a descriptor is open on, or undefined if it is closed. Numbers are reused, so they identify nothing. */
export function identityOf(fd: number): string | undefined {
  const stats = tryStat(statDescriptor, fd);
  return stats && identify(stats);
}
