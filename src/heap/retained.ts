import { ledger } from '../ledger/ledger.js';
import { Origin } from '../ledger/origin.js';
import { countModuleLoads } from '../probes/module-loads.js';
import type { Finding } from '../report/finding.js';
import { formatBytes } from '../report/units.js';
import { pause } from '../verdict/settle.js';
import { collectAll, collectYoung, readMemory, type Memory } from './collect.js';

/** Cheapest first. Buffers are freed a collection after their objects, and finalizers run between turns. */
const COLLECTIONS = [collectYoung, collectAll, collectAll, collectAll];

/** The memory that one test keeps. The first reading includes garbage, so growth is never overstated. */
export class RetainedMemory {
  #before: Memory = { heap: 0, external: 0 };
  #modulesBefore = 0;

  constructor(private readonly countRunnerLoads: () => number) {}

  begin(): void {
    this.#before = readMemory();
    this.#modulesBefore = this.#countModules();
  }

  /** The cheap reading. What a module builds as it loads cannot be told from what the test keeps, so a load excuses it. */
  mayExceed(limit: number): boolean {
    const { heap, external } = this.#growth();
    return heap + external > limit && this.#countModules() === this.#modulesBefore;
  }

  async findExcess(limit: number, letGo: () => void): Promise<Finding | undefined> {
    ledger.prune();
    letGo();
    for (const collect of COLLECTIONS) {
      await pause(0);
      collect();
      if (!this.mayExceed(limit)) return undefined;
    }
    return describeGrowth(this.#growth(), limit);
  }

  #growth(): Memory {
    const { heap, external } = readMemory();
    // Older garbage that is freed in one must not hide growth in the other.
    return { heap: Math.max(0, heap - this.#before.heap), external: Math.max(0, external - this.#before.external) };
  }

  #countModules(): number {
    return countModuleLoads() + this.countRunnerLoads();
  }
}

function describeGrowth({ heap, external }: Memory, limit: number): Finding {
  const what = external > heap ? 'Buffer memory outside the heap' : 'heap memory';
  return {
    kind: 'heap',
    description: `${what}, ${formatBytes(heap + external)} retained after a collection (the limit is ${formatBytes(limit)})`,
    fix: 'Drop what still refers to it, such as a module-level array or cache, or raise heapLimit.',
    origin: Origin.UNKNOWN,
  };
}
