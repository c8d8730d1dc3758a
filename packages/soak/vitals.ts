import { constants, PerformanceObserver, type PerformanceEntry } from 'node:perf_hooks';
import { readMemory } from '../../src/host/v8/collector.js';
import { listDescriptors } from '../../src/host/files/descriptor-list.js';
import { statDescriptor } from '../../src/host/files/file-stats.js';
import type { Vitals } from './types.js';

const isFull = (collection: PerformanceEntry): boolean =>
  (collection as unknown as { detail: { kind: number } }).detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR;

function countDescriptors(): Pick<Vitals, 'descriptors' | 'sockets'> {
  const listed = listDescriptors();
  if (!listed) return { descriptors: null, sockets: null };
  const counts = { descriptors: 0, sockets: 0 };
  for (const fd of listed) {
    try {
      counts[statDescriptor(fd).isSocket() ? 'sockets' : 'descriptors'] += 1;
    } catch {
      // The listing's own descriptor, which is closed by now.
    }
  }
  return counts;
}

/** Reads this process. Soak's agent and `monitor` share it. */
export class Sampler {
  readonly #observer = new PerformanceObserver((list) => list.getEntries().forEach((entry) => this.#note(entry)));
  #pauseMs = 0;
  #longestPauseMs = 0;
  /** When the latest forced collections began and ended. Their entries arrive later. */
  #own: [number, number][] = [];

  constructor(private readonly afterFullCollection?: () => void) {
    this.#observer.observe({ entryTypes: ['gc'] });
  }

  #note(collection: PerformanceEntry): void {
    if (isFull(collection)) this.afterFullCollection?.();
    if (this.#own.some(([start, end]) => collection.startTime >= start && collection.startTime <= end)) return;
    this.#pauseMs += collection.duration;
    this.#longestPauseMs = Math.max(this.#longestPauseMs, collection.duration);
  }

  /** The collections that `work` forces do not count as pauses. */
  apart<T>(work: () => T): T {
    const start = performance.now();
    const result = work();
    this.#own = [...this.#own.slice(-1), [start, performance.now()]];
    return result;
  }

  read(): Vitals {
    const { heap, external } = readMemory();
    const active = process.getActiveResourcesInfo();
    const vitals = {
      heapBytes: heap,
      bufferBytes: external,
      rssBytes: process.memoryUsage.rss(),
      ...countDescriptors(),
      timers: active.filter((type) => type === 'Timeout').length,
      childProcesses: active.filter((type) => type === 'ProcessWrap').length,
      pauseMs: this.#pauseMs,
      longestPauseMs: this.#longestPauseMs,
    };
    this.#pauseMs = this.#longestPauseMs = 0;
    return vitals;
  }

  stop(): void {
    this.#observer.disconnect();
  }
}
