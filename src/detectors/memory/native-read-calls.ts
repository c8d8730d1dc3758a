// Notes the reads after which a heap snapshot is unsafe.
import fs from 'node:fs';
import { noteNativeRead } from './native-reads.js';
import type { Detector } from '../toolkit/detector.js';
import { hasMethods, oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

/** Node announces a request that it reuses through a plain object. Before Node 22, `readableWebStream()` makes these. */
const isReused = (request: object): boolean => request.constructor.name === 'Object';

function watchByHook(watch: Watch): void {
  watch.onInit('STREAMPIPE', noteNativeRead);
  watch.onInit('FSREQCALLBACK', (request) => isReused(request) && noteNativeRead());
}

/** Only a version of `readableWebStream()` that reads natively goes through Node's adapter for native streams. */
const streamsNatively = (fileHandle: { readableWebStream(): unknown }): boolean =>
  String(fileHandle.readableWebStream).includes('FromStreamBase');

/** For a process that cannot afford an async hook, and is watched from its start. */
function watchByCall(watch: Watch): void {
  watch.onEmitterClass({
    matches: (prototype) => hasMethods(prototype, 'respondWithFile', 'respondWithFD'),
    instrument: oncePerDefiner('respondWithFile', (http2Stream) => {
      for (const method of ['respondWithFile', 'respondWithFD']) watch.after(http2Stream, method, noteNativeRead);
    }),
  });
  watch.onEmitterClass({
    matches: (prototype) => hasMethods(prototype, 'readableWebStream') && streamsNatively(prototype as never),
    instrument: oncePerDefiner('readableWebStream', (fileHandle) => {
      watch.after(fileHandle, 'readableWebStream', (_handle, [options]) => {
        if ((options as { type?: string } | undefined)?.type !== 'bytes') noteNativeRead();
      });
    }),
  });
}

export default {
  name: 'native reads',
  kind: 'descriptor',
  install(watch, use) {
    watch.after(fs, 'openAsBlob', noteNativeRead);
    if (use === 'tests') watchByHook(watch);
    else watchByCall(watch);
  },
} satisfies Detector;
