// Node reads some files natively: for fs.openAsBlob() and HTTP/2's respondWithFile(). It keeps those requests for reuse,
// each with a pointer to a file that is gone by then, and a heap snapshot that follows the pointer crashes the process.
import fs from 'node:fs';
import type { Probe } from './watch.js';

let hasReadNatively = false;

export const areSnapshotsUnsafe = (): boolean => hasReadNatively;

/** Node announces a request that it reuses through a plain object. Before Node 22, `readableWebStream()` makes these. */
const isReused = (request: object): boolean => request.constructor.name === 'Object';

export const nativeReads: Probe = {
  name: 'native reads',
  install(watch) {
    const note = (): void => void (hasReadNatively = true);
    watch.after(fs, 'openAsBlob', note);
    watch.onInit('STREAMPIPE', note);
    watch.onInit('FSREQCALLBACK', (request) => isReused(request) && note());
  },
};
