import fs from 'node:fs';
import { ownerOfHandle } from '../ledger/shared-io.js';
import { describePath } from './descriptors.js';
import type { Probe, Watch } from './watch.js';

const { unwatchFile } = fs;

interface WatcherHandle {
  hasRef(): boolean | undefined;
  unref(): void;
  close(): void;
}

function follow(watch: Watch, handle: WatcherHandle, isPolling: boolean): void {
  let file: unknown;
  let isClosed = false;
  // fs.watch, its promised form and fs.watchFile all give the path to the handle here.
  watch.after(handle, 'start', (_handle, [path]) => (file = path));
  watch.after(handle, 'close', () => (isClosed = true));
  watch.open({
    kind: 'watcher',
    status: () => (isClosed ? 'closed' : file !== undefined && handle.hasRef() ? 'idle' : 'dormant'),
    describe: () => ({
      description: `file watcher on ${describePath(file)}`,
      fix: isPolling ? 'Call fs.unwatchFile() with its path.' : 'Call watcher.close(), or abort its signal.',
    }),
    release() {
      if (isPolling) unwatchFile(file as string);
      else ((ownerOfHandle(handle) as fs.FSWatcher | undefined) ?? handle).close();
    },
    unref: () => handle.unref(),
  });
}

export const watchers: Probe = {
  name: 'file watchers',
  install(watch) {
    watch.onInit<WatcherHandle>('FSEVENTWRAP', (handle) => follow(watch, handle, false));
    watch.onInit<WatcherHandle>('STATWATCHER', (handle) => follow(watch, handle, true));
  },
};
