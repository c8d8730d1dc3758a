import { findGrowth, takeCensus, type Census, type Growth } from './compare.js';
import { findDetached, type DetachedNodes } from './detached.js';
import { ROOT } from './graph.js';
import { indexHeap, type Heap } from './heap.js';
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

export function analyseSnapshot(file: string, { earlierFile, limit, onProgress }: AnalysisOptions): Analysis {
  const snapshots: SnapshotSummary[] = [];
  const load = (name: string): Heap => {
    const graph = readSnapshot(name, (fraction) => onProgress(`Reading ${name}`, fraction));
    onProgress('Working out retained sizes');
    const heap = indexHeap(graph);
    snapshots.push({ file: name, nodeCount: graph.nodeCount, reachableBytes: heap.retained[ROOT]! });
    return heap;
  };
  const censusOf = (name: string): Census => takeCensus(load(name));

  // A mistake in the second name should not have to wait for the first file.
  assertReadable(file);
  const before = earlierFile === undefined ? undefined : censusOf(earlierFile);
  const heap = load(file);
  onProgress('Looking for suspects');
  return {
    snapshots,
    suspects: findSuspects(heap).slice(0, limit),
    growth: before ? findGrowth(before, heap, limit) : null,
    detached: findDetached(heap, limit),
  };
}
