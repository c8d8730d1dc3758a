// A graph with all that the analyses share.
import { buildDominatorTree, type DominatorTree } from './dominators.js';
import { ROOT, type HeapGraph } from './graph.js';
import { cachedLabels } from './labels.js';
import { RetainerTree } from './retainers.js';

export const INTERNAL = '(internal)';
const LONGEST_PATH_PART = 120;

export interface Heap extends DominatorTree {
  graph: HeapGraph;
  paths: RetainerTree;
  labelOf: (node: number) => string | undefined;
}

export interface Tally {
  name: string;
  count: number;
  bytes: number;
}

export function indexHeap(graph: HeapGraph): Heap {
  return { graph, ...buildDominatorTree(graph), paths: new RetainerTree(graph), labelOf: cachedLabels(graph) };
}

export function pathTo({ paths }: Heap, node: number, namedUpTo = node): string[] {
  return paths
    .describePath(node, namedUpTo)
    .map((part) => (part.length > LONGEST_PATH_PART ? `${part.slice(0, LONGEST_PATH_PART)}…` : part));
}

/** Counts by constructor within each group. An internal node, such as a Map's table, adds its bytes to its owner's. */
export function tallyByConstructor(heap: Heap, groupOf: (node: number) => number): Map<number, Map<string, Tally>> {
  const { graph, order, dominators, labelOf } = heap;
  const groups = new Map<number, Map<string, Tally>>();
  const internalBytes = new Float64Array(graph.nodeCount);
  for (let index = order.length - 1; index >= 0; index -= 1) {
    const node = order[index]!;
    const group = groupOf(node);
    const label = labelOf(node);
    const bytes = graph.selfSize(node) + internalBytes[node]!;
    if (label === undefined && node !== ROOT && groupOf(dominators[node]!) === group) {
      internalBytes[dominators[node]!]! += bytes;
      continue;
    }
    const name = label ?? INTERNAL;
    let tallies = groups.get(group);
    if (!tallies) groups.set(group, (tallies = new Map<string, Tally>()));
    let tally = tallies.get(name);
    if (!tally) tallies.set(name, (tally = { name, count: 0, bytes: 0 }));
    tally.count += 1;
    tally.bytes += bytes;
  }
  return groups;
}

/** One node to stand for many: the first of those with the commonest holder. */
export function typicalOf(nodes: number[], holderOf: (node: number) => number): number {
  const holders = Uint32Array.from(nodes, holderOf).sort();
  let [commonest, longestRun] = [0, 1];
  for (let start = 0, end = 1; end <= holders.length; end += 1) {
    if (holders[end] === holders[start]) continue;
    if (end - start > longestRun) [commonest, longestRun] = [holders[start]!, end - start];
    start = end;
  }
  return longestRun === 1 ? nodes[0]! : nodes.find((node) => holderOf(node) === commonest)!;
}
