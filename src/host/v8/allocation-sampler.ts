// Tells when the objects that are alive were allocated. V8 samples allocations at random, numbers the samples, and
// forgets each when its object is collected.
import type { Session } from 'node:inspector';
import v8 from 'node:v8';
import { collecting } from './collector.js';
import { ask } from './inspector.js';

/** A sample costs a walk of the stack. At this distance that is 1 to 3% of a busy application's time. */
const INTERVAL = 256 * 1024;
/** So many go without a sample once in a hundred million times. */
const MOST_ARRAYS_IN_MARK = 40;
/** In turn, so that two marks in a row can be told apart. Longer ones would each take pages of their own. */
const MARK_LENGTHS = [15_130, 15_170];

export interface Estimate {
  bytes: number;
  variance: number;
}

interface Sample {
  size: number;
  ordinal: number;
}

/** A sample has the size of the three arrays that it stands for, with their headers. */
const isOfMark = ({ size }: Sample, index: number): boolean =>
  Math.floor(size / 3 / 8 / 10) * 10 === MARK_LENGTHS[index % 2];

const { getHeapStatistics } = v8;
const readHandles = (): number => getHeapStatistics().used_global_handles_size;

const readProfile = collecting(
  (session: Session) => ask<{ profile: { samples: Sample[] } }>(session, 'HeapProfiler.getSamplingProfile', {}).profile,
);

export class AllocationSampler {
  readonly #marks: unknown[][][] = [];

  private constructor(private readonly session: Session) {}

  /** Undefined without an inspector, or where the user has V8's one sampler running. */
  static start(): AllocationSampler | undefined {
    if (`${process.execArgv.join()} ${process.env.NODE_OPTIONS}`.includes('--heap-prof')) return undefined;
    try {
      const session = new (process.getBuiltinModule('node:inspector').Session)();
      session.connect();
      ask(session, 'HeapProfiler.startSampling', { samplingInterval: INTERVAL });
      return new AllocationSampler(session);
    } catch {
      return undefined;
    }
  }

  /** From 0. */
  get period(): number {
    return this.#marks.length;
  }

  /** V8 does not tell the number of its latest sample, so a sample of our own marks the place. */
  beginPeriod(): void {
    const length = MARK_LENGTHS[this.period % 2]!;
    const arrays: unknown[][] = [];
    // Each sample takes a handle. The first could be that of the reading itself.
    for (let samples = 0; samples < 2 && arrays.length < MOST_ARRAYS_IN_MARK;) {
      const before = readHandles();
      // Shortened, an array keeps its sample and gives back its memory.
      arrays.push(Object.assign(new Array<unknown>(length), { length: 1 }));
      if (readHandles() > before) samples += 1;
    }
    this.#marks.push(arrays);
  }

  /** What is alive from each period. It takes a full collection. It throws if a test has stopped the sampler. */
  readAlive(): Estimate[] {
    const { samples } = readProfile(this.session);
    const periods = [{ bytes: 0, variance: 0 }];
    for (const sample of samples.sort((a, b) => a.ordinal - b.ordinal)) {
      if (isOfMark(sample, periods.length - 1)) periods.push({ bytes: 0, variance: 0 });
      if (isOfMark(sample, periods.length)) continue;
      periods.at(-1)!.bytes += sample.size;
      // A large object is sure to be sampled.
      if (sample.size < 4 * INTERVAL) periods.at(-1)!.variance += sample.size * INTERVAL;
    }
    if (periods.length !== this.period + 1) throw new Error('its samples are incomplete');
    return periods;
  }

  stop(): void {
    this.session.disconnect();
  }
}
