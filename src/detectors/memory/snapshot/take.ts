import fs from 'node:fs';
import v8 from 'node:v8';
import type { Ledger } from '../../../core/ledger.js';
import { context } from '../../../host/async/context.js';
import { path, tmpdir } from '../../../host/built-ins/unspied.js';
import { forgetLastMatch } from '../../../host/v8/collector.js';
import { areSnapshotsUnsafe } from '../native-reads.js';
import type { HeapGraph } from './graph.js';
import { readSnapshot } from './read.js';

const { mkdtempSync, rmSync } = fs;

/** A snapshot holds whatever was in memory, so it is written where only the owner can look, and removed once read. */
export function takeSnapshot(ledger: Ledger): HeapGraph {
  if (areSnapshotsUnsafe()) {
    throw new Error('a heap snapshot can crash Node once fs.openAsBlob() or respondWithFile() has read a file.');
  }
  ledger.dropClosed();
  // Or the head of the snapshot before this one would show as growth.
  forgetLastMatch();
  return context.unowned(() => {
    const directory = mkdtempSync(path.join(tmpdir(), 'leakproof-heap-'));
    try {
      return readSnapshot(v8.writeHeapSnapshot(path.join(directory, 'heap.heapsnapshot')));
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
  });
}
