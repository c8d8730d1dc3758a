import type { HeapGraph } from './graph.js';

/** The target of the node's first edge of this type and name. */
export function follow(
  graph: HeapGraph,
  node: number | undefined,
  type: string,
  name: string | RegExp,
): number | undefined {
  if (node === undefined) return undefined;
  const isSought = (found: string): boolean => (typeof name === 'string' ? found === name : name.test(found));
  for (let edge = graph.firstEdges[node]!; edge < graph.firstEdges[node + 1]!; edge += 1) {
    if (graph.edgeType(edge) === type && isSought(graph.edgeName(edge))) return graph.edgeTarget(edge);
  }
  return undefined;
}

export function scriptOf(graph: HeapGraph, closure: number): string | undefined {
  const script = follow(graph, follow(graph, closure, 'internal', 'shared'), 'internal', /^script/);
  const file = follow(graph, script, 'internal', 'name');
  return file === undefined ? undefined : graph.name(file);
}

export function targetsOf(graph: HeapGraph, node: number): number[] {
  const first = graph.firstEdges[node]!;
  return Array.from({ length: graph.firstEdges[node + 1]! - first }, (_, index) => graph.edgeTarget(first + index));
}

export function* nodesOf(graph: HeapGraph, type: string): Generator<number> {
  for (let node = 0; node < graph.nodeCount; node += 1) if (graph.type(node) === type) yield node;
}

/** Those that were made inside the scope, at any depth. */
export function* functionsIn(graph: HeapGraph, scope: number): Generator<number> {
  for (const closure of nodesOf(graph, 'closure')) {
    let around = follow(graph, closure, 'internal', 'context');
    while (around !== undefined && around !== scope) around = follow(graph, around, 'internal', 'previous');
    if (around === scope) yield closure;
  }
}
