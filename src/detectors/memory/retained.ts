import type { Ledger } from '../../core/ledger.js';
import type { Settings } from '../../core/options.js';
import type { Description } from '../../core/resource.js';
import type { Candidate } from '../../core/scope.js';
import { formatBytes } from '../../core/units.js';
import { context } from '../../host/async/context.js';
import { moduleLoads } from '../../host/realms/module-loads.js';
import { detachStacks } from '../../host/stacks/capture.js';
import {
  collectAll,
  collectYoung,
  forgetLastMatch,
  readEngineMemory,
  readMemory,
  total,
  usedBytes,
  type Memory,
} from '../../host/v8/collector.js';
import { StartUps } from './start-ups.js';

/** In limits. A test that grows this much and is not judged would blind the next one. */
const GARBAGE_WORTH_COLLECTING = 4;

/** A snapshot takes about 50 ms for each MiB of heap. */
const QUICK_TO_EXPLAIN_BYTES = 80 * 2 ** 20;

export const isWorthASnapshot = (when: Settings['explainHeap']): boolean =>
  when === 'always' || readMemory().heap <= QUICK_TO_EXPLAIN_BYTES;

export const SNAPSHOT_ADVICE =
  "To see what holds it, which takes a while on a heap this large: configure({ explainHeap: 'always' }).";

/** What a test has kept, past the limit. */
export interface Excess {
  words: Description;
  bytes: number;
  /** The whole of memory as the test began. */
  before: number;
  /** Much of it is the memory of a WebAssembly instance or a native addon. */
  hasStartedEngine: boolean;
}

/** The memory that one test keeps. The first reading includes garbage, so growth is never overstated. */
export class RetainedMemory {
  #before: Memory = { heap: 0, external: 0 };
  /** Matches no count between tests, so a test with no first reading is never suspect. */
  #modulesBefore = -1;
  /** The lowest reading since the last collection. What lies above it may be garbage. */
  #floor = 0;
  #isFullCollectionOwed = false;
  /** A test of this file has kept a great deal. Under Jest all of that is garbage once the file has ended. */
  #hasLargeRemains = false;
  /** It is dearer to read, so that is done only when `external` has moved. */
  #engines = { bytes: 0, external: 0 };
  #startUps = new StartUps();

  constructor(private readonly ledger: Ledger) {}

  beginFile(): void {
    this.#modulesBefore = -1;
    this.#floor = usedBytes();
    this.#isFullCollectionOwed = this.#hasLargeRemains;
    this.#hasLargeRemains = false;
    this.#startUps = new StartUps();
  }

  /** Garbage in the first reading would hide as much growth, so it is cleared first where that is cheap or owed. */
  begin(limit: number): void {
    this.#before = readMemory();
    this.#floor = Math.min(this.#floor, total(this.#before));
    if (this.#isFullCollectionOwed || total(this.#before) - this.#floor > limit / 2) {
      // Twice, since Buffers leave the reading one collection after they die.
      for (const collect of this.#isFullCollectionOwed ? [collectAll, collectAll] : [collectYoung]) collect();
      this.#before = readMemory();
      this.#floor = total(this.#before);
    }
    const { external } = this.#before;
    if (Math.abs(external - this.#engines.external) > limit / 4)
      this.#engines = { bytes: readEngineMemory(), external };
    this.#isFullCollectionOwed = false;
    this.#modulesBefore = moduleLoads.count;
    this.#startUps.beginTest();
  }

  /**
   * Takes the cheap reading at a test's end, and tells whether it calls for `findExcess`.
   * What a module builds as it loads cannot be told from what the test keeps, so a load excuses it.
   */
  end(limit: number, detectorsBytes: number): boolean {
    this.#before.heap += detectorsBytes;
    const growth = total(this.#growth());
    this.#isFullCollectionOwed = growth > GARBAGE_WORTH_COLLECTING * limit;
    const hasLoadedNothing = moduleLoads.count === this.#modulesBefore;
    this.#modulesBefore = -1;
    return growth > limit && hasLoadedNothing;
  }

  async findExcess(limit: number, dropRunnersData: () => void): Promise<Excess | undefined> {
    this.#isFullCollectionOwed = false;
    this.ledger.dropClosed();
    dropRunnersData();
    if (await this.#fallsTo(limit, [collectYoung, collectAll])) return undefined;
    // Only now, so that an instance that the test has dropped does not use up its package's one start.
    this.#before.external += this.#startUps.claimWasmGrowth(limit / 4);
    // Buffers are freed a collection after their objects, and finalizers run between turns.
    if (await this.#fallsTo(limit, [collectAll, collectAll])) return undefined;
    detachStacks();
    if (await this.ledger.withoutUnused(() => this.#fallsTo(limit, [collectAll, collectAll]))) return undefined;
    this.#hasLargeRemains = true;
    const growth = this.#growth();
    return {
      words: describeGrowth(growth, limit),
      bytes: total(growth),
      before: total(this.#before),
      hasStartedEngine: readEngineMemory() - this.#engines.bytes > Math.min(limit, total(growth) / 2),
    };
  }

  /** The whole of memory without garbage. It collects only if the reading may be more than `tolerance` too high. */
  async readLive(tolerance = -Infinity): Promise<number> {
    if (usedBytes() - this.#floor > tolerance) {
      this.ledger.dropClosed();
      await this.#fallsTo(-Infinity, [collectAll, collectAll]);
    }
    return usedBytes();
  }

  /** The same, without what only the detector's stacks hold. */
  readAfterTeardown(): Promise<number> {
    detachStacks();
    return this.ledger.withoutUnused(() => this.readLive());
  }

  async #fallsTo(limit: number, collections: (() => void)[]): Promise<boolean> {
    for (const collect of collections) {
      await context.pause(0);
      forgetLastMatch();
      collect();
      this.#floor = usedBytes();
      if (total(this.#growth()) <= limit) return true;
    }
    return false;
  }

  /**
   * Gives what holds the memory, or undefined if only the runner does, or a package has taken it for itself.
   * That takes a snapshot, so it is done only for a finding that would be reported.
   */
  async explain({ bytes }: Excess, when: Settings['explainHeap']): Promise<Pick<Candidate, 'heldBy'> | undefined> {
    if (when === 'never') return {};
    if (!isWorthASnapshot(when)) return { heldBy: SNAPSHOT_ADVICE };
    try {
      // The snapshot leaves garbage of its own.
      this.#isFullCollectionOwed = true;
      const { explainRetained } = await import('./snapshot/explain.js');
      const holder = explainRetained(this.ledger, bytes, (variable) => this.#startUps.claim(variable));
      return holder === 'no leak' ? undefined : { heldBy: holder?.path };
    } catch (error) {
      // As when the disk is full. The finding stands without it.
      return { heldBy: `What holds it could not be found: ${(error as Error).message}` };
    }
  }

  #growth(): Memory {
    const { heap, external } = readMemory();
    // Older garbage that is freed in one must not hide growth in the other.
    return { heap: Math.max(0, heap - this.#before.heap), external: Math.max(0, external - this.#before.external) };
  }
}

function describeGrowth({ heap, external }: Memory, limit: number): Description {
  const what = external > heap ? 'Buffer memory outside the heap' : 'heap memory';
  return {
    description: `${what}, ${formatBytes(heap + external)} retained after a collection (the limit is ${formatBytes(limit)})`,
    fix: 'Drop what still refers to it, such as a module-level array or cache, or raise heapLimit. If a service or a module takes it on first use, start that in beforeAll.',
  };
}
