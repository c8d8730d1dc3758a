// The tests of one file that may have kept too much of the heap. V8's own collections clear most of them. For the rest,
// allocations are sampled, so that one collection at the file's end tells whose memory is still alive.
import { warn } from '../../host/built-ins/unmocked.js';
import { AllocationSampler, type Estimate } from '../../host/v8/allocation-sampler.js';
import { HeapMeter, mostAlive, type HeapReading } from '../../host/v8/heap-meter.js';
import { collectAll, collectYoung } from '../../host/v8/collector.js';
import { weighKept, type Suspicion } from './heap-verdict.js';

/** As shares of the limit. */
const TRIFLE = 1 / 16;
const WORTH_A_PERIOD = 1 / 8;

/** From one reading to another. */
export interface Stretch {
  from: HeapReading;
  /** The most that it can have kept. Each collection may lower that. */
  most: number;
}

interface Suspect<Test> extends Stretch, Omit<Suspicion, 'built'> {
  test: Test;
  limit: number;
  /** How many of the excused stretches came before it. */
  excused: number;
}

export class HeapSuspects<Test> {
  readonly #meter = new HeapMeter();
  #now = this.#meter.read().now;
  /** Where the test, or the stretch between tests, began. */
  #start = this.#now;
  #base = 0;
  #isFirstTest = true;
  /** What is young and no test's garbage: it has survived a collection, or comes from an import or a hook. */
  #settledYoung = 0;
  #suspects: Suspect<Test>[] = [];
  /** Imports, hooks, and tests that are not judged. */
  readonly #excused: (Stretch & { period: number })[] = [];
  /** Those whose objects may still be young. */
  #recent: Stretch[] = [];
  #sampler: AllocationSampler | undefined;
  #periodStart = this.#now;
  #lowest: number[] = [];

  get isEmpty(): boolean {
    return this.#suspects.length === 0;
  }

  /** False where there is no sampler, so that a suspect has to be weighed before the next test. */
  get canWait(): boolean {
    return this.#sampler !== undefined;
  }

  #read(trifle = 0): void {
    const { collected, now } = this.#meter.read(trifle);
    this.#now = now;
    for (const reading of collected) {
      this.#settledYoung = reading.young;
      this.#noteLow(reading);
      for (const each of this.#recent) each.most = Math.min(each.most, mostAlive(each.from, reading));
    }
    if (collected.length === 0) return;
    this.#recent = this.#recent.filter(({ from, most }) => now.promoted - from.promoted < most);
    this.#suspects = this.#suspects.filter(({ most, limit }) => most > limit);
  }

  #collectYoung(): void {
    collectYoung();
    this.#read();
  }

  #noteLow({ old }: HeapReading): void {
    const period = this.#sampler?.period;
    if (period !== undefined)
      this.#lowest[period] = Math.min(this.#lowest[period] ?? Infinity, old + this.#settledYoung);
  }

  #endStretch(): Stretch {
    const stretch = { from: this.#start, most: mostAlive(this.#start, this.#now) };
    this.#start = this.#now;
    return stretch;
  }

  excuse(stretch: Stretch, limit: number): void {
    if (stretch.most < limit * WORTH_A_PERIOD) return;
    const excused = { ...stretch, period: this.#sampler?.period ?? -1 };
    this.#excused.push(excused);
    this.#recent.push(excused);
    this.#settledYoung = Math.min(this.#now.young, this.#settledYoung + stretch.most);
  }

  /** With no suspect, the samples so far are of no use. */
  #beginPeriod(): void {
    if (this.#sampler && !this.isEmpty) this.#sampler.beginPeriod();
    else this.#restartSampler();
    this.#read();
    this.#start = this.#periodStart = this.#now;
    this.#noteLow(this.#now);
  }

  #restartSampler(): void {
    this.#sampler?.stop();
    this.#sampler = AllocationSampler.start();
    this.#lowest = [];
    for (const each of this.#excused) each.period = -1;
  }

  begin(limit: number): void {
    this.#read(limit * TRIFLE);
    // Nothing tells later how much of what the imports have left was garbage, which would hide as much of a leak.
    if (this.#isFirstTest && this.#now.young > limit / 2) this.#collectYoung();
    this.#isFirstTest = false;
    this.excuse(this.#endStretch(), limit);
    const { young, old, allocated } = this.#now;
    // A heap this small has too little garbage to hide a leak, so its growth alone tells of the first suspect.
    const isPeriodDue = this.#sampler
      ? allocated - this.#periodStart.allocated > limit * WORTH_A_PERIOD
      : young > limit / 2 || old > 2 * limit;
    if (isPeriodDue) this.#beginPeriod();
    this.#base = this.#now.old + this.#settledYoung;
  }

  /** Gives the most that the test can have kept. Either `suspect` or `excuse` may follow. */
  end(limit: number): Stretch {
    this.#read(limit * TRIFLE);
    // Between tests nearly all that is young is garbage, so this costs less than V8's own would in the next test.
    if (this.#now.young > limit && mostAlive(this.#start, this.#now) > limit) this.#collectYoung();
    return this.#endStretch();
  }

  suspect({ from, most }: Stretch, test: Test, limit: number): void {
    const period = this.#sampler?.period ?? -1;
    const foreign = this.#sampler ? from.allocated - this.#periodStart.allocated : 0;
    const before = from.young + from.old;
    const suspect = {
      test,
      limit,
      from,
      most,
      period,
      foreign,
      before,
      base: this.#base,
      excused: this.#excused.length,
    };
    this.#suspects.push(suspect);
    this.#recent.push(suspect);
    this.#beginPeriod();
  }

  list(): Test[] {
    return this.#suspects.map(({ test }) => test);
  }

  /** A collection of the young generation is cheap, and is tried where it could clear them all. */
  clearYoung(): void {
    this.#read();
    const { promoted } = this.#now;
    if (this.isEmpty || this.#suspects.some(({ from, limit }) => promoted - from.promoted > limit)) return;
    this.#collectYoung();
  }

  /** Takes a full collection, and gives the bytes of each that has kept more than `limitOf` it. */
  weigh(limitOf: (test: Test) => number): Map<Test, number> {
    const kept = new Map<Test, number>();
    const alive = this.#collect();
    if (!alive) return kept;
    const { collected, now } = this.#meter.read();
    const { young, old } = collected.at(-1) ?? now;
    for (const suspect of this.#suspects) {
      const built = this.#excused.slice(0, suspect.excused);
      const evidence = { live: young + old, alive, lowest: this.#lowest };
      const bytes = weighKept({ ...suspect, built }, evidence, limitOf(suspect.test));
      if (bytes !== undefined) kept.set(suspect.test, bytes);
    }
    return kept;
  }

  #collect(): Estimate[] | undefined {
    if (!this.#sampler) return (collectAll(), []);
    try {
      return this.#sampler.readAlive();
    } catch (error) {
      warn(`this file's heap was not judged, since V8's sampler was in other use: ${(error as Error).message}`);
      return undefined;
    }
  }

  forgetAll(): void {
    this.#suspects = [];
    this.#read();
    this.#start = this.#now;
  }

  stop(): void {
    this.#meter.stop();
    this.#sampler?.stop();
    this.#sampler = undefined;
  }
}
