// Files that native code opens, found in the operating system's own list of descriptors.
import { isMainThread } from 'node:worker_threads';
import { Origin } from '../ledger/origin.js';
import type { Resource } from '../ledger/resource.js';
import { displayPath } from '../report/location.js';
import { existsSync, readdirSync, readlinkSync, statSync } from '../unmocked.js';
import { identityOf, isOpenedThroughFs } from './descriptors.js';
import type { Probe } from './watch.js';

const LISTS = ['/proc/self/fd', '/dev/fd'];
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
function nativeResource(fd: number, identity: string, file: string | undefined): Resource {
  return {
    kind: 'descriptor',
    // An open() of node:fs that was still in flight at the sweep is known by now.
    status: () => (identityOf(fd) === identity && !isOpenedThroughFs(fd) ? 'idle' : 'closed'),
    describe: () => ({
      description: `file descriptor ${file ? `on ${displayPath(file)}` : fd}, opened by native code`,
      fix: 'Close the native object that holds it, such as a database or an archive.',
    }),
  };
}

export const nativeDescriptors: Probe = {
  name: 'native descriptors',
  install(watch) {
    // Threads share one list, in which a descriptor cannot be traced to a thread.
    const list = isMainThread ? LISTS.find(existsSync) : undefined;
    if (!list) return;
    /** Open when the watch began. Most are the runtime's, so they are not looked at again. */
    let inherited: Set<string> | undefined;
    let identities = new Map<string, string>();

    watch.onSweep((owner) => {
      const names = readdirSync(list);
      // The listing's own descriptor is among the names, and closed again by now.
      inherited ??= new Set(names.filter((name) => existsSync(`${list}/${name}`)));
      const present = new Set(names);
      for (const name of inherited) if (!present.has(name)) inherited.delete(name);

      const previous = identities;
      identities = new Map();
      for (const name of names) {
        const stats = inherited.has(name) ? undefined : statSync(`${list}/${name}`, { throwIfNoEntry: false });
        // Node's own sockets and pipes cannot be told from native code's.
        if (!stats?.isFile() && !stats?.isDirectory()) continue;
        const identity = `${stats.dev}:${stats.ino}`;
        identities.set(name, identity);
        if (!owner || previous.get(name) === identity || isOpenedThroughFs(Number(name))) continue;
        const file = pathOf(`${list}/${name}`);
        if (!SYSTEM_PATH.test(file ?? ''))
          watch.open(nativeResource(Number(name), identity, file), Origin.UNKNOWN, owner);
      }
    });
  },
};
