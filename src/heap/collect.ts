import v8 from 'node:v8';
import vm from 'node:vm';
import { currentBuiltIns } from '../current-realm.js';
import { warn } from '../unmocked.js';

type Collector = (options?: { type: 'minor' }) => void;

const { getHeapStatistics, setFlagsFromString } = v8;
const { runInNewContext } = vm;
let collector: Collector | undefined;

/** V8 gives `gc` to contexts that are made while the flag is on, so no command-line flag is needed. */
function exposeCollector(): Collector {
  if (globalThis.gc) return globalThis.gc as Collector;
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc') as Collector;
  setFlagsFromString('--no-expose-gc');
  return gc;
}

export function collectYoung(): void {
  (collector ??= exposeCollector())({ type: 'minor' });
}

export function collectAll(): void {
  (collector ??= exposeCollector())();
}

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

/** Each realm keeps the whole text that it last matched, for `RegExp.input`, until it matches another. */
export function forgetLastMatch(): void {
  for (const Pattern of [RegExp, currentBuiltIns().RegExp]) new Pattern('.').exec('.');
}

/** Loaded on demand, since it needs the inspector, which a build or the permissions of Node may lack. */
export async function tryDetachingStacks(): Promise<void> {
  try {
    (await import('./detach-stacks.js')).detachStacks();
  } catch (error) {
    warn(`memory that only its own stack traces hold may be reported: ${String(error)}`);
  }
}
