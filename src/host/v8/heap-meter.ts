// What V8's own collections tell of the heap. Nothing here forces one.
import v8 from 'node:v8';

const { GCProfiler, getHeapSpaceStatistics, getHeapStatistics } = v8;

export interface HeapReading {
  /** What each generation holds, garbage included. Compiled code is in neither. */
  young: number;
  old: number;
  /** Running totals, of all that was allocated and of what has entered the old generation. */
  allocated: number;
  promoted: number;
}

/** No more than this can be alive of what was allocated between two readings. */
export const mostAlive = (from: HeapReading, to: HeapReading): number =>
  Math.min(to.allocated - from.allocated, to.promoted - from.promoted + to.young);

function toGenerations(spaces: [name: string, bytes: number][]): Pick<HeapReading, 'young' | 'old'> {
  let young = 0;
  let old = 0;
  for (const [name, bytes] of spaces) {
    if (name === 'new_space' || name === 'new_large_object_space') young += bytes;
    else if (name === 'old_space' || name === 'large_object_space') old += bytes;
  }
  return { young, old };
}

const inEvent = ({ heapSpaceStatistics }: v8.GCProfilerResult['statistics'][number]['afterGC']) =>
  toGenerations(heapSpaceStatistics.map(({ spaceName, spaceUsedSize }) => [spaceName, spaceUsedSize]));

export class HeapMeter {
  readonly #profiler = new GCProfiler();
  /** By the collections so far. */
  readonly #freed = { all: 0, old: 0 };
  #last: { reading: HeapReading; used: number; size: number } | undefined;

  constructor() {
    this.#profiler.start();
  }

  #toReading({ young, old }: Pick<HeapReading, 'young' | 'old'>): HeapReading {
    return { young, old, allocated: young + old + this.#freed.all, promoted: old + this.#freed.old };
  }

  /** A reading after each collection since the last call, and one for now. Growth below `trifle` is taken to be young. */
  read(trifle = 0): { collected: HeapReading[]; now: HeapReading } {
    const { used_heap_size: used, total_heap_size: size } = getHeapStatistics();
    const last = this.#last;
    // Asking the profiler would be a tenth of an empty test.
    if (last && size === last.size && used >= last.used && used - last.used < trifle) {
      const { reading } = last;
      const growth = used - last.used;
      return {
        collected: [],
        now: { ...reading, young: reading.young + growth, allocated: reading.allocated + growth },
      };
    }
    let collected: HeapReading[] = [];
    let spaces: v8.HeapSpaceInfo[];
    // Reading the events allocates, which may start one more collection.
    for (;;) {
      spaces = getHeapSpaceStatistics();
      const events = this.#takeEvents();
      if (events.length === 0) break;
      collected = [...collected, ...events];
    }
    const now = this.#toReading(toGenerations(spaces.map((space) => [space.space_name, space.space_used_size])));
    this.#last = { reading: now, used, size };
    return { collected, now };
  }

  #takeEvents(): HeapReading[] {
    const { statistics } = this.#profiler.stop();
    this.#profiler.start();
    return statistics.map((event) => {
      const [before, after] = [inEvent(event.beforeGC), inEvent(event.afterGC)];
      const freed = before.young + before.old - after.young - after.old;
      this.#freed.all += freed;
      // A full collection moves all that is young and alive, and does not tell that from what it frees.
      if (event.gcType === 'MarkSweepCompact') this.#freed.old += freed;
      return this.#toReading(after);
    });
  }

  stop(): void {
    this.#profiler.stop();
  }
}
