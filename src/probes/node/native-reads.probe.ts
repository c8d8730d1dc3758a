// Node reads some files natively: for fs.openAsBlob() and HTTP/2's respondWithFile(). It keeps those requests for reuse,
// each with a pointer to a file that is gone by then, and a heap snapshot that follows the pointer crashes the process.
import fs from 'node:fs';
import { hasMethods, oncePerDefiner } from '../toolkit/emitters.js';
import type { Probe } from '../toolkit/watch.js';

let hasReadNatively = false;

export const areSnapshotsUnsafe = (): boolean => hasReadNatively;

const note = (): void => void (hasReadNatively = true);

/** Node announces a request that it reuses through a plain object. Before Node 22, `readableWebStream()` makes these. */
const isReused = (request: object): boolean => request.constructor.name === 'Object';

export const nativeReads: Probe = {
  name: 'native reads',
  install(watch) {
    watch.after(fs, 'openAsBlob', note);
    watch.onInit('STREAMPIPE', note);
    watch.onInit('FSREQCALLBACK', (request) => isReused(request) && note());
  },
};

/** Only a version of `readableWebStream()` that reads natively goes through Node's adapter for native streams. */
const streamsNatively = (fileHandle: { readableWebStream(): unknown }): boolean =>
  String(fileHandle.readableWebStream).includes('FromStreamBase');

/** The same with no async hook, for a process that cannot afford one and is watched from its start. */
export const nativeReadsByCall: Probe = {
  name: nativeReads.name,
  install(watch) {
    watch.after(fs, 'openAsBlob', note);
    watch.onEmitterClass({
      matches: (prototype) => hasMethods(prototype, 'respondWithFile', 'respondWithFD'),
      instrument: oncePerDefiner('respondWithFile', (http2Stream) => {
        for (const method of ['respondWithFile', 'respondWithFD']) watch.after(http2Stream, method, note);
      }),
    });
    watch.onEmitterClass({
      matches: (prototype) => hasMethods(prototype, 'readableWebStream') && streamsNatively(prototype as never),
      instrument: oncePerDefiner('readableWebStream', (fileHandle) => {
        watch.after(fileHandle, 'readableWebStream', (_handle, [options]) => {
          if ((options as { type?: string } | undefined)?.type !== 'bytes') note();
        });
      }),
    });
  },
};
