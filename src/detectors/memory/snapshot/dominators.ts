// Lengauer and Tarjan's dominators, with path compression and no recursion. Inside, nodes go by depth-first rank from 1.
import { ROOT, type HeapGraph } from './graph.js';

export interface DominatorTree {
  /** The reachable nodes, each after its dominator. */
  order: Uint32Array;
  /** The nearest node that lies on every path from the root. */
  dominators: Uint32Array;
  /** What would be freed with each node. 0 for one that is unreachable. */
  retained: Float64Array;
}

interface Search {
  count: number;
  rankOf: Uint32Array;
  nodeAt: Uint32Array;
  parents: Uint32Array;
  /** 1 for each edge that retains and starts at a reachable node. */
  isLive: Uint8Array;
}

function searchDepthFirst(graph: HeapGraph): Search {
  const { nodeCount, firstEdges } = graph;
  const rankOf = new Uint32Array(nodeCount);
  const nodeAt = new Uint32Array(nodeCount + 1);
  const parents = new Uint32Array(nodeCount + 1);
  const isLive = new Uint8Array(firstEdges[nodeCount]!);
  const nextEdges = firstEdges.slice();
  let count = (rankOf[ROOT] = 1);
  for (let rank = 1; rank !== 0;) {
    const node = nodeAt[rank]!;
    const edge = nextEdges[node]!++;
    if (edge === firstEdges[node + 1]) rank = parents[rank]!;
    else if (graph.retains(node, edge)) {
      isLive[edge] = 1;
      const target = graph.edgeTarget(edge);
      if (rankOf[target] !== 0) continue;
      parents[++count] = rank;
      nodeAt[count] = target;
      rank = rankOf[target] = count;
    }
  }
  return { count, rankOf, nodeAt, parents, isLive };
}

/** The predecessors of a rank are `sources` from `starts[rank]` up to `starts[rank + 1]`. */
function invertEdges(graph: HeapGraph, { count, rankOf, isLive }: Search): Record<'starts' | 'sources', Uint32Array> {
  const starts = new Uint32Array(count + 2);
  for (let edge = 0; edge < isLive.length; edge += 1) if (isLive[edge]) starts[rankOf[graph.edgeTarget(edge)]!]! += 1;
  for (let rank = 1; rank < starts.length; rank += 1) starts[rank]! += starts[rank - 1]!;
  const sources = new Uint32Array(starts[count]!);
  for (let node = 0, edge = 0; node < graph.nodeCount; node += 1) {
    for (const end = graph.firstEdges[node + 1]!; edge < end; edge += 1) {
      if (isLive[edge]) sources[--starts[rankOf[graph.edgeTarget(edge)]!]!] = rankOf[node]!;
    }
  }
  return { starts, sources };
}

function dominatorsByRank(graph: HeapGraph, search: Search): Uint32Array {
  const { count, parents } = search;
  const { starts, sources } = invertEdges(graph, search);
  const column = (): Uint32Array => new Uint32Array(count + 1);
  const [semis, lowest, ancestors, buckets, result, trail] = [
    column(),
    column(),
    column(),
    column(),
    column(),
    column(),
  ];
  for (let rank = 1; rank <= count; rank += 1) semis[rank] = lowest[rank] = rank;

  /** The rank with the lowest semidominator on the way up through the part of the tree that is done. */
  const lowestAbove = (start: number): number => {
    let length = 0;
    for (let rank = start; ancestors[ancestors[rank]!] !== 0; rank = ancestors[rank]!) trail[length++] = rank;
    while (length > 0) {
      const rank = trail[--length]!;
      const ancestor = ancestors[rank]!;
      if (semis[lowest[ancestor]!]! < semis[lowest[rank]!]!) lowest[rank] = lowest[ancestor]!;
      ancestors[rank] = ancestors[ancestor]!;
    }
    return lowest[start]!;
  };

  for (let rank = count; rank > 1; rank -= 1) {
    let semi = rank;
    for (let at = starts[rank]!; at < starts[rank + 1]!; at += 1)
      semi = Math.min(semi, semis[lowestAbove(sources[at]!)]!);
    semis[rank] = semi;
    // Until a rank leaves its bucket, its place in the result links it to the next one there.
    result[rank] = buckets[semi]!;
    buckets[semi] = rank;
    const parent = (ancestors[rank] = parents[rank]!);
    while (buckets[parent] !== 0) {
      const waiting = buckets[parent]!;
      buckets[parent] = result[waiting]!;
      const low = lowestAbove(waiting);
      result[waiting] = semis[low]! < semis[waiting]! ? low : parent;
    }
  }
  for (let rank = 2; rank <= count; rank += 1) if (result[rank] !== semis[rank]) result[rank] = result[result[rank]!]!;
  return result;
}

export function buildDominatorTree(graph: HeapGraph): DominatorTree {
  const search = searchDepthFirst(graph);
  const { count, nodeAt } = search;
  const byRank = dominatorsByRank(graph, search);
  const dominators = new Uint32Array(graph.nodeCount);
  const retained = new Float64Array(graph.nodeCount);
  for (let rank = count; rank > 0; rank -= 1) {
    const node = nodeAt[rank]!;
    retained[node]! += graph.selfSize(node);
    if (node !== ROOT) retained[(dominators[node] = nodeAt[byRank[rank]!]!)]! += retained[node]!;
  }
  return { order: nodeAt.subarray(1, count + 1), dominators, retained };
}
