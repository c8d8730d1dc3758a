import v8 from 'node:v8';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { timed } from '../costs.js';
import { currentBuiltIns } from '../realms/realm.js';

type Collector = (options?: { type: 'minor' }) => void;

const { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } = v8;
const { runInNewContext } = vm;
/** Read before a detector wraps it. */
let collector = globalThis.gc as Collector | undefined;

/** V8 gives `gc` to contexts that are made while the flag is on, so no command-line flag is needed. */
function exposeCollector(): Collector {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc') as Collector;
  setFlagsFromString('--no-expose-gc');
  return gc;
}

export const collectYoung = timed('young collections', (): void =>
  (collector ??= exposeCollector())({ type: 'minor' }),
);

/** How many leakproof has forced. */
export const fullCollections = { count: 0 };

/**
 * V8 keeps unused hidden classes through two collections, and with them the sandboxes of finished files, which each
 * collection has to mark again. A flag holds for all threads, so beside a runner's other threads it is left alone.
 */
const dropsUnusedClasses = isMainThread && !/retain.maps/.test(process.execArgv.join());
export const COLLECTIONS_TO_FREE_SANDBOX = dropsUnusedClasses ? 1 : 3;

/** For work that takes a full collection. */
export const collecting = <Args extends unknown[], T>(work: (...args: Args) => T): ((...args: Args) => T) =>
  timed('full collections', (...args) => {
    fullCollections.count += 1;
    if (dropsUnusedClasses) setFlagsFromString('--retain-maps-for-n-gc=0');
    try {
      return work(...args);
    } finally {
      if (dropsUnusedClasses) setFlagsFromString('--retain-maps-for-n-gc=2');
    }
  });

export const collectAll = collecting((): void => (collector ??= exposeCollector())());

export interface Memory {
  heap: number;
  /** Buffers and other `ArrayBuffer`s. */
  external: number;
}

/** Takes microseconds, and counts garbage too. */
export function readMemory(): Memory {
  const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
  return { heap, external };
}

export const readLargeObjects = (): number =>
  getHeapSpaceStatistics().find(({ space_name: name }) => name === 'large_object_space')?.space_used_size ?? 0;

export const total = ({ heap, external }: Memory): number => heap + external;

export const usedBytes = (): number => total(readMemory());

/** Each realm keeps the whole text that it last matched, for `RegExp.input`, until it matches another. */
export function forgetLastMatch(): void {
  for (const Pattern of [RegExp, currentBuiltIns().RegExp]) new Pattern('.').exec('.');
}

const { memoryUsage } = process;

/** The memory of WebAssembly instances and native addons: what is outside the heap, and in no `ArrayBuffer` of Node's. */
export function readEngineMemory(): number {
  const { external, arrayBuffers } = memoryUsage();
  return external - arrayBuffers;
}
