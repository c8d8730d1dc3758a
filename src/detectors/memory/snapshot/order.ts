// Tells which of two snapshots of one process came first. V8 numbers each object when it first sees it, counting up, so
// all that a later snapshot adds has higher numbers than anything in the earlier one. Sizes play no part in it.
import type { HeapGraph } from './graph.js';

/** Ascending. What lies outside V8's heap is numbered apart. */
export function idsOf(graph: HeapGraph): Uint32Array {
  const ids = new Uint32Array(graph.nodeCount);
  let count = 0;
  for (let node = 0; node < graph.nodeCount; node += 1)
    if (graph.type(node) !== 'native' && graph.type(node) !== 'synthetic') ids[count++] = graph.id(node);
  return ids.subarray(0, count).sort();
}

/** An old object cannot turn up in the later snapshot alone. */
function canFollow(earlier: Uint32Array, later: Uint32Array): boolean {
  let index = 0;
  for (const id of later) {
    while (index < earlier.length && earlier[index]! < id) index += 1;
    if (index < earlier.length && earlier[index] !== id) return false;
  }
  return true;
}

/** False in doubt, as for two copies of one snapshot. */
export const isReversed = (first: Uint32Array, second: Uint32Array): boolean =>
  !canFollow(first, second) && canFollow(second, first);
