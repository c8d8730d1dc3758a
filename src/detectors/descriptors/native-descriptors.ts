// Files that native code opens, found in the operating system's own list of descriptors.
import { isMainThread } from 'node:worker_threads';
import type { Resource } from '../../core/scope.js';
import { existsSync, openSync, readdirSync, readlinkSync } from '../../host/built-ins/unmocked.js';
import { findDescriptorList, LINUX_LIST } from '../../host/files/descriptor-list.js';
import { identify, identityOf, statDescriptor, tryStat } from '../../host/files/file-stats.js';
import { displayPath } from '../../host/files/paths.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';
import { FsDescriptors } from './fs-descriptors.js';

/** Runtimes and native libraries open these once for themselves. */
const SYSTEM_PATH = /^\/($|(dev|proc|sys)\/|memfd:)/;

function pathOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    // On macOS the entries are not links.
    return undefined;
  }
}

/** It has no `release`: closing a descriptor behind native code's back could later close somebody else's. */
function nativeResource(known: FsDescriptors, fd: number, identity: string, file: string | undefined): Resource {
  return {
    kind: 'descriptor',
    // An open() of node:fs that was still in flight at the sweep is known by now.
    status: () => (identityOf(fd) === identity && !known.has(fd) ? 'idle' : 'closed'),
    describe: () => ({
      description: `file descriptor ${file ? `on ${displayPath(file)}` : fd}, opened by native code`,
      fix: 'Close the native object that holds it, such as a database or an archive.',
      subject: file,
    }),
  };
}

/** What has been opened since the watch began. */
class DescriptorList {
  /** Open from the start. Most are the runtime's, so they are not looked at again. */
  #inherited: Set<number> | undefined;
  #identities = new Map<number, string>();

  /** Linux's is kept open, since finding the list by its path costs more than asking its size. */
  readonly #fd: number | undefined;

  constructor(private readonly directory: string) {
    if (directory === LINUX_LIST) this.#fd = openSync(directory, 'r');
  }

  /** Linux 6.2 and later give the number of descriptors as the list's size, at a tenth of the cost of reading it. */
  #isUnchanged(): boolean {
    if (!this.#inherited || this.#fd === undefined) return false;
    if (Number(statDescriptor(this.#fd).size) !== this.#inherited.size + this.#identities.size) return false;
    for (const [fd, identity] of this.#identities) if (identityOf(fd) !== identity) return false;
    return true;
  }

  /** The files and directories that are new since the last call. Node's own sockets cannot be told from native code's. */
  newFiles(): { fd: number; identity: string }[] {
    if (this.#isUnchanged()) return [];
    const listed = new Set(readdirSync(this.directory).map(Number));
    // The listing's own descriptor is among them, and is closed again by now.
    const inherited = (this.#inherited ??= new Set([...listed].filter((fd) => existsSync(`${this.directory}/${fd}`))));
    for (const fd of inherited) if (!listed.delete(fd)) inherited.delete(fd);

    const previous = this.#identities;
    this.#identities = new Map();
    return [...listed].flatMap((fd) => {
      // The descriptor is asked, not its entry in the list: systems differ in what they say of an entry.
      const stats = tryStat(statDescriptor, fd);
      if (!stats) return [];
      const identity = identify(stats);
      this.#identities.set(fd, identity);
      return (stats.isFile() || stats.isDirectory()) && previous.get(fd) !== identity ? [{ fd, identity }] : [];
    });
  }
}

export default {
  name: 'native descriptors',
  kind: 'descriptor',
  only: 'tests',
  install(watch) {
    // Threads share one list, in which a descriptor cannot be traced to a thread.
    const directory = isMainThread ? findDescriptorList() : undefined;
    if (!directory) return;
    const known = watch.shared(FsDescriptors);
    const list = new DescriptorList(directory);

    watch.on('sweep', (owner) => {
      for (const { fd, identity } of list.newFiles()) {
        if (!owner || known.has(fd)) continue;
        // Outside Linux, fs.watch() keeps the file open. The watcher answers for that.
        if (directory !== LINUX_LIST && known.isWatched(identity)) continue;
        const file = pathOf(`${directory}/${fd}`);
        if (!SYSTEM_PATH.test(file ?? '')) watch.open(nativeResource(known, fd, identity, file), Stack.UNKNOWN, owner);
      }
    });
  },
} satisfies Detector;
