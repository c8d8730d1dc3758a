import { identityOf, statDescriptor, tryStat } from '../../host/files/file-stats.js';

/** An open descriptor, as a token whose identity outlasts the reuse of its number. */
export interface Opening {
  readonly file: string | undefined;
}

/** What is open through node:fs, and so is not native code's. */
export class FsDescriptors {
  readonly openings = new Map<number, Opening>();
  readonly directories = new Set<{ path: unknown }>();
  /** Node warns or throws when it collects an open handle, which would be in the middle of some later file. */
  readonly leaked = new Set<object>();
  /** Which file each open handle of fs.watch() was started on. */
  readonly watchedFiles = new Map<object, string>();

  noteOpening(fd: number): Opening {
    const opening = { file: identityOf(fd) };
    this.openings.set(fd, opening);
    return opening;
  }

  /** Native code and sockets can close a descriptor without node:fs knowing. */
  isStillOpen(fd: number, opening: Opening): boolean {
    return this.openings.get(fd) === opening && identityOf(fd) === opening.file;
  }

  /** A `Dir` does not tell its number, so any directory counts while one is open. */
  has(fd: number): boolean {
    const opening = this.openings.get(fd);
    if (opening && this.isStillOpen(fd, opening)) return true;
    return this.directories.size > 0 && tryStat(statDescriptor, fd)?.isDirectory() === true;
  }

  isWatched(identity: string): boolean {
    return [...this.watchedFiles.values()].includes(identity);
  }
}
