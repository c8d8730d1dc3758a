// Says what a test has kept, and what holds it.
import type { Ledger } from '../../core/ledger.js';
import type { Settings } from '../../core/options.js';
import type { Description } from '../../core/resource.js';
import type { Candidate } from '../../core/scope.js';
import { formatBytes } from '../../core/units.js';
import { timed } from '../../host/costs.js';
import { readMemory, type Memory } from '../../host/v8/collector.js';
import type { StartUps } from './start-ups.js';

/** A snapshot takes about 50 ms for each MiB of heap. */
const QUICK_TO_EXPLAIN_BYTES = 80 * 2 ** 20;

export const isWorthASnapshot = (when: Settings['explainHeap']): boolean =>
  when === 'always' || (when === 'auto' && readMemory().heap <= QUICK_TO_EXPLAIN_BYTES);

export const SNAPSHOT_ADVICE =
  "To see what holds it, which takes a while on a heap this large: configure({ explainHeap: 'always' }).";

export interface Kept {
  bytes: number;
  explainHeap: Settings['explainHeap'];
}

/** For each, from one snapshot. Undefined where only the runner holds it, or a package has taken it for itself. */
export async function findHolders(
  ledger: Ledger,
  startUps: StartUps,
  kept: Kept[],
): Promise<(Pick<Candidate, 'heldBy'> | undefined)[]> {
  const isWanted = kept.map(({ explainHeap }) => isWorthASnapshot(explainHeap));
  const withoutSnapshot = kept.map(({ explainHeap }) => (explainHeap === 'never' ? {} : { heldBy: SNAPSHOT_ADVICE }));
  if (!isWanted.includes(true)) return withoutSnapshot;
  try {
    const { explainRetained } = await import('./snapshot/explain.js');
    const sizes = kept.map(({ bytes }) => bytes);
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
