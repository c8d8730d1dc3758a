import fs from 'node:fs';
import { identify, statPath, tryStat } from '../../host/files/file-stats.js';
import { describePath } from '../../host/files/paths.js';
import { ownerOfHandle } from '../../host/built-ins/private-fields.js';
import type { Detector } from '../toolkit/detector.js';
import type { Watch } from '../toolkit/watch.js';
import { FsDescriptors } from './fs-descriptors.js';

const { unwatchFile } = fs;

interface WatcherHandle {
  hasRef(): boolean | undefined;
  unref(): void;
  close(): void;
}

function follow(watch: Watch, handle: WatcherHandle, isPolling: boolean): void {
  const { watchedFiles } = watch.shared(FsDescriptors);
  let file: unknown;
  let isClosed = false;
  // fs.watch, its promised form and fs.watchFile all give the path to the handle here.
  watch.after(handle, 'start', (_handle, [path], errorCode) => {
    file = path;
    const stats = isPolling || errorCode ? undefined : tryStat(statPath, path as fs.PathLike);
    if (stats) watchedFiles.set(handle, identify(stats));
  });
  watch.after(handle, 'close', () => {
    isClosed = true;
    watchedFiles.delete(handle);
  });
  watch.open({
    kind: 'watcher',
    status: () => (isClosed ? 'closed' : file !== undefined && handle.hasRef() ? 'idle' : 'dormant'),
    isUnreferenced: () => file !== undefined && !handle.hasRef(),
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

export default {
  name: 'file watchers',
  kind: 'watcher',
  only: 'tests',
  install(watch) {
    watch.onInit<WatcherHandle>('FSEVENTWRAP', (handle) => follow(watch, handle, false));
    watch.onInit<WatcherHandle>('STATWATCHER', (handle) => follow(watch, handle, true));
  },
} satisfies Detector;
