import { follow } from './follow.js';
import type { HeapGraph } from './graph.js';

/** Whether the node is the set in which its parent, one of the ledger's scopes, keeps its entries. */
export const isLedgerTable = (graph: HeapGraph, parent: number, node: number): boolean =>
  follow(graph, parent, 'property', 'allowances') !== undefined &&
  follow(graph, parent, 'property', 'entries') === node;

/** The new objects that new resources reach through other new objects: a timer's callback, its request, and so on. */
export function findHeldByResources(graph: HeapGraph, highestOldId: number): { nodes: Set<number>; bytes: number } {
  const isNew = (node: number): boolean =>
    graph.type(node) === 'native' || (graph.id(node) > highestOldId && graph.type(node) !== 'synthetic');
  // A listener is known through a WeakRef.
  const leadsOn = (node: number, edge: number): boolean =>
    graph.retains(node, edge) || graph.edgeName(edge) === 'target';
  const nodes = new Set<number>();
  for (let node = 0; node < graph.nodeCount; node += 1)
    if (graph.type(node) === 'object' && isNew(node) && graph.name(node) === 'OpenResource') nodes.add(node);
  let bytes = 0;
  for (const node of nodes) {
    bytes += graph.selfSize(node);
    for (let edge = graph.firstEdges[node]!; edge < graph.firstEdges[node + 1]!; edge += 1)
      if (leadsOn(node, edge) && isNew(graph.edgeTarget(edge))) nodes.add(graph.edgeTarget(edge));
  }
  return { nodes, bytes };
}
