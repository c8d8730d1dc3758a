import { findGrowth, takeCensus, type Census, type Growth } from './compare.js';
import { findDetached, type DetachedNodes } from './detached.js';
import { ROOT } from './graph.js';
import { indexHeap, type Heap } from './heap.js';
import { idsOf, isReversed } from './order.js';
import { assertReadable, readSnapshot } from './read.js';
import { findSuspects, type Suspect } from './suspects.js';

interface SnapshotSummary {
  file: string;
  nodeCount: number;
  reachableBytes: number;
}

export interface Analysis {
  snapshots: SnapshotSummary[];
  suspects: Suspect[];
  /** Null for a single snapshot. */
  growth: Growth[] | null;
  detached: DetachedNodes[];
}

export interface AnalysisOptions {
  earlierFile?: string;
  /** The most entries in each list. */
  limit: number;
  onProgress: (activity: string, fraction?: number) => void;
}

/** All that is kept of the earlier snapshot, so that only one graph is needed at a time. */
interface Earlier {
  summary: SnapshotSummary;
  census: Census;
  ids: Uint32Array;
}

const summarise = (file: string, { graph, retained }: Heap): SnapshotSummary => ({
  file,
  nodeCount: graph.nodeCount,
  reachableBytes: retained[ROOT]!,
});

/** Two snapshots are compared, and listed, in the order in which they were taken. */
export function analyseSnapshot(file: string, { earlierFile, limit, onProgress }: AnalysisOptions): Analysis {
  const load = (name: string): Heap => {
    const graph = readSnapshot(name, (fraction) => onProgress(`Reading ${name}`, fraction));
    onProgress('Working out retained sizes');
    return indexHeap(graph);
  };
  const loadEarlier = (name: string): Earlier => {
    const heap = load(name);
    return { summary: summarise(name, heap), census: takeCensus(heap), ids: idsOf(heap.graph) };
  };
  const analyse = (name: string, earlier: Earlier | undefined): Analysis | undefined => {
    const heap = load(name);
    if (earlier && isReversed(earlier.ids, idsOf(heap.graph))) return undefined;
    onProgress('Looking for suspects');
    return {
      snapshots: [...(earlier ? [earlier.summary] : []), summarise(name, heap)],
      suspects: findSuspects(heap).slice(0, limit),
      growth: earlier ? findGrowth(earlier.census, heap, limit) : null,
      detached: findDetached(heap, limit),
    };
  };

  // A mistake in the second name should not have to wait for the first file.
  assertReadable(file);
  if (earlierFile === undefined) return analyse(file, undefined)!;
  return analyse(file, loadEarlier(earlierFile)) ?? analyse(earlierFile, loadEarlier(file))!;
}
