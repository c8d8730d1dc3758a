// Says what a test has kept, and what holds it.
import type { Ledger } from '../../core/ledger.js';
import type { Settings } from '../../core/options.js';
import type { Description } from '../../core/resource.js';
import type { Candidate } from '../../core/scope.js';
import { formatBytes } from '../../core/units.js';
import { timed } from '../../host/costs.js';
import { readLargeObjects, readMemory, total, type Memory } from '../../host/v8/collector.js';
import type { StartUps } from './start-ups.js';

/** A snapshot takes about 50 ms for each MiB of heap, so this is 2 s. */
const QUICK_TO_EXPLAIN_BYTES = 40 * 2 ** 20;
/** To tell sound code from a leak is worth more. */
const QUICK_TO_EXCUSE_BYTES = 80 * 2 ** 20;

export const isWorthASnapshot = (when: Settings['explainHeap'], mostBytes = QUICK_TO_EXPLAIN_BYTES): boolean =>
  when === 'always' || (when === 'auto' && readMemory().heap <= mostBytes);

/** A package's block is a Buffer, or an object so large that V8 keeps it apart. */
const mayBeOneBlock = ({ heap, external }: Memory): boolean => external > heap || readLargeObjects() > heap / 2;

export const SNAPSHOT_ADVICE =
  "To see what holds it, which takes a while on a heap this large: configure({ explainHeap: 'always' }).";

export interface Kept {
  memory: Memory;
  explainHeap: Settings['explainHeap'];
}

/** For each, from one snapshot. Undefined where only the runner holds it, or a package has taken it for itself. */
export async function findHolders(
  ledger: Ledger,
  startUps: StartUps,
  kept: Kept[],
  hasMocks: boolean,
): Promise<(Pick<Candidate, 'heldBy'> | undefined)[]> {
  const isWanted = kept.map(({ memory, explainHeap }) =>
    isWorthASnapshot(explainHeap, hasMocks || mayBeOneBlock(memory) ? QUICK_TO_EXCUSE_BYTES : undefined),
  );
  const withoutSnapshot = kept.map(({ explainHeap }) => (explainHeap === 'never' ? {} : { heldBy: SNAPSHOT_ADVICE }));
  if (!isWanted.includes(true)) return withoutSnapshot;
  try {
    const { explainRetained } = await import('./snapshot/explain.js');
    const sizes = kept.map(({ memory }) => total(memory));
    return timed('snapshots', explainRetained)(ledger, sizes, (variable) => startUps.claim(variable)).map(
      (holder, index) =>
        !isWanted[index] ? withoutSnapshot[index] : holder === 'no leak' ? undefined : { heldBy: holder?.path },
    );
  } catch (error) {
    // As when the disk is full. The findings stand without it.
    return kept.map(() => ({ heldBy: `What holds it could not be found: ${(error as Error).message}` }));
  }
}

export function describeKept({ heap, external }: Memory, limit: number): Description {
  const what = external > heap ? 'Buffer memory outside the heap' : 'heap memory';
  return {
    description: `${what}, ${formatBytes(heap + external)} retained after a collection (the limit is ${formatBytes(limit)})`,
    fix: 'Drop what still refers to it, such as a module-level array or cache, or raise heapLimit. If a service or a module takes it on first use, start that in beforeAll.',
  };
}
