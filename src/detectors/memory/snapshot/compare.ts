// Growth by constructor between two snapshots.
import { INTERNAL, pathTo, tallyByConstructor, typicalOf, type Heap, type Tally } from './heap.js';

const LARGE_INSTANCE_BYTES = 4096;

export interface Census {
  tallies: Map<string, Tally>;
  highestId: number;
}

export interface Growth {
  name: string;
  addedCount: number;
  addedBytes: number;
  path: string[];
}

export function takeCensus(heap: Heap): Census {
  const { graph, order } = heap;
  let highestId = 0;
  // Memory outside the heap is numbered apart.
  for (const node of order) if (graph.type(node) === 'object') highestId = Math.max(highestId, graph.id(node));
  return { tallies: tallyByConstructor(heap, () => 0).get(0)!, highestId };
}

/** The `limit` constructors that grew most, each with the path to a typical new instance. */
export function findGrowth(before: Census, heap: Heap, limit: number): Growth[] {
  const { graph, paths, dominators, labelOf } = heap;
  const grown = [...takeCensus(heap).tallies.values()]
    .map(({ name, count, bytes }) => {
      const earlier = before.tallies.get(name);
      return { name, addedCount: count - (earlier?.count ?? 0), addedBytes: bytes - (earlier?.bytes ?? 0) };
    })
    .filter(({ name, addedBytes }) => name !== INTERNAL && addedBytes > 0)
    .sort((a, b) => b.addedBytes - a.addedBytes)
    .slice(0, limit);

  const lastOld = new Uint32Array(graph.nodeCount);
  const isNew = (node: number): boolean => lastOld[node] !== node;
  const instances = new Map<string | undefined, number[]>(grown.map(({ name }) => [name, []]));
  for (const node of paths.order) {
    const parent = paths.parents[node]!;
    // The number of a native node says nothing of its age, so it goes by what holds it.
    const isAdded = graph.id(node) > before.highestId || (graph.type(node) === 'native' && isNew(parent));
    lastOld[node] = isAdded ? lastOld[parent]! : node;
    instances.get(labelOf(node))?.push(node);
  }
  const newBytes = new Float64Array(graph.nodeCount);
  for (const node of paths.order.toReversed()) {
    if (isNew(node)) newBytes[node]! += graph.selfSize(node);
    if (labelOf(node) === undefined) newBytes[dominators[node]!]! += newBytes[node]!;
  }
  return grown.map((growth) => {
    const all = instances.get(growth.name)!;
    const added = all.filter(isNew);
    // A Map grows by its table, with no more Maps than before.
    const hasSwollen = growth.addedBytes > Math.max(0, growth.addedCount) * LARGE_INSTANCE_BYTES;
    const typical = hasSwollen
      ? all.reduce((best, node) => (newBytes[node]! > newBytes[best]! ? node : best))
      : typicalOf(added.length > 0 ? added : all, (node) => lastOld[node]!);
    return { ...growth, path: pathTo(heap, typical) };
  });
}
