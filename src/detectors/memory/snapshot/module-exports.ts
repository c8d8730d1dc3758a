// An export of one of Node's own ES modules lives in a cell, and no edge of a snapshot bears its name. The module that
// declares it lists the cell twice: among its own exports, and after its name in the table of all that it exports.
import { follow, nodesOf, targetsOf } from './follow.js';
import type { HeapGraph } from './graph.js';

export interface Export {
  name: string;
  /** The body of the module, as a function. */
  body: number | undefined;
}

const isInternal = (graph: HeapGraph, node: number, name: string): boolean =>
  graph.type(node) === 'hidden' && graph.name(node) === `system / ${name}`;

export function findExport(graph: HeapGraph, cell: number): Export | undefined {
  if (!isInternal(graph, cell, 'Cell')) return undefined;
  for (const module of nodesOf(graph, 'hidden')) {
    if (!isInternal(graph, module, 'SourceTextModule')) continue;
    const parts = targetsOf(graph, module);
    const lists = parts.map((part) => targetsOf(graph, part)).filter((list) => list.includes(cell));
    const key = lists
      .map((list) => list[list.indexOf(cell) - 1])
      .find((node) => node !== undefined && graph.type(node) === 'string');
    if (lists.length < 2 || key === undefined) continue;
    const generator = parts.find((part) => graph.type(part) === 'object' && graph.name(part) === 'Generator');
    return { name: graph.name(key), body: follow(graph, generator, 'internal', 'function') };
  }
  return undefined;
}
