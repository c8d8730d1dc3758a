// The memory outside the heap that one test keeps. Nothing tells later which test a Buffer came from, so a test that has
// grown it by much is measured at once. Most such garbage is young, and takes no full collection.
import type { Ledger } from '../../core/ledger.js';
import { context } from '../../host/async/context.js';
import { detachStacks } from '../../host/stacks/capture.js';
import { collectAll, collectYoung, forgetLastMatch, readEngineMemory, readMemory } from '../../host/v8/collector.js';
import { StartUps } from './start-ups.js';

/** In limits. A test that grows this much and is not judged would blind the next one. */
const GARBAGE_WORTH_COLLECTING = 4;

/** Buffers leave the reading one collection after they die. */
const YOUNG = [collectYoung, collectYoung];
const ALL = [collectAll, collectYoung];

/** What a test has kept, past the limit. */
export interface Excess {
  bytes: number;
  /** As the test began. */
  before: number;
  /** The least that there has been in the file until then. */
  lowest: number;
  /** Much of it is the memory of a WebAssembly instance or a native addon. */
  hasStartedEngine: boolean;
}

/** The first reading includes garbage, so growth is never overstated. */
export class BufferMemory {
  startUps = new StartUps();
  #before = 0;
  /** The lowest reading since the last collection. What lies above it may be garbage. */
  #floor = 0;
  #isFullCollectionOwed = false;
  /** A test of this file has left a great deal. Under Jest all of that is garbage once the file has ended. */
  #hasLargeRemains = false;
  /** It is dearer to read, so that is done only when `external` has moved. */
  #engines = { bytes: 0, external: 0 };
  /** The latest reading, the file's lowest, and the sum of all falls. */
  readonly #seen = { external: 0, lowest: 0, falls: 0 };

  constructor(private readonly ledger: Ledger) {}

  #read(): number {
    const { external } = readMemory();
    this.#seen.falls += Math.max(0, this.#seen.external - external);
    this.#seen.lowest = Math.min(this.#seen.lowest, external);
    return (this.#seen.external = external);
  }

  beginFile(): void {
    this.#floor = this.#seen.lowest = this.#read();
    this.#isFullCollectionOwed ||= this.#hasLargeRemains;
    this.#hasLargeRemains = false;
    this.startUps = new StartUps();
  }

  /** Garbage in the first reading would hide as much growth, so it is cleared first where that is cheap or owed. */
  begin(limit: number): void {
    let external = this.#read();
    this.#floor = Math.min(this.#floor, external);
    if (this.#isFullCollectionOwed || external - this.#floor > limit / 2) {
      for (const collect of this.#isFullCollectionOwed ? ALL : YOUNG) collect();
      this.#floor = external = this.#read();
    }
    this.#before = external;
    if (Math.abs(external - this.#engines.external) > limit / 4)
      this.#engines = { bytes: readEngineMemory(), external };
    this.#isFullCollectionOwed = false;
    this.startUps.beginTest();
  }

  /** The cheap reading at a test's end: the most that it has kept. */
  end(limit: number): number {
    const { growth } = this;
    this.#isFullCollectionOwed = growth > GARBAGE_WORTH_COLLECTING * limit;
    return growth;
  }

  get growth(): number {
    return Math.max(0, this.#read() - this.#before);
  }

  /** For growth that is below the limit. Later, the result gives the least that is left of it. */
  follow(): () => number {
    const { growth } = this;
    const { falls } = this.#seen;
    return () => (this.#read(), Math.max(0, growth - (this.#seen.falls - falls)));
  }

  async findExcess(limit: number): Promise<Excess | undefined> {
    this.#isFullCollectionOwed = false;
    this.ledger.dropClosed();
    if (await this.#fallsTo(limit, [...YOUNG, ...ALL])) return undefined;
    // Only now, so that an instance that the test has dropped does not use up its package's one start.
    this.#before += this.startUps.claimWasmGrowth(limit / 4);
    if (this.growth <= limit) return undefined;
    detachStacks();
    // Finalizers have had their turn by now, too.
    if (await this.ledger.withoutUnused(() => this.#fallsTo(limit, ALL))) return undefined;
    this.#hasLargeRemains = true;
    const bytes = this.growth;
    const hasStartedEngine = readEngineMemory() - this.#engines.bytes > Math.min(limit, bytes / 2);
    return { bytes, before: this.#before, lowest: this.#seen.lowest, hasStartedEngine };
  }

  /** Without garbage. It collects only if the reading may be more than `tolerance` too high. */
  async readLive(tolerance = -Infinity): Promise<number> {
    if (this.#read() - this.#floor > tolerance) {
      this.ledger.dropClosed();
      await this.#fallsTo(-Infinity, ALL);
    }
    return this.#read();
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
      this.#floor = this.#read();
      if (this.growth <= limit) return true;
    }
    return false;
  }
}
