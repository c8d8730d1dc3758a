import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildDominatorTree } from './dominators.js';
import { HeapGraph } from './graph.js';

const meta = {
  node_fields: ['type', 'name', 'id', 'self_size', 'edge_count'],
  node_types: [['object']],
  edge_fields: ['type', 'name_or_index', 'to_node'],
  edge_types: [['property', 'weak']],
};

/** Each node is `{ size, edges: [{ to, isWeak }] }`. */
function graphOf(nodes) {
  const edges = nodes.flatMap((node) => node.edges);
  return new HeapGraph(
    { meta, node_count: nodes.length, edge_count: edges.length },
    Uint32Array.from(nodes.flatMap(({ size, edges }, id) => [0, 0, id, size, edges.length])),
    Uint32Array.from(edges.flatMap(({ to, isWeak }) => [isWeak ? 1 : 0, 0, to * meta.node_fields.length])),
    { length: 1, get: () => 'Thing' },
  );
}

function reachableBytes(nodes, without) {
  const seen = new Set(without === 0 ? [] : [0]);
  for (const node of seen) for (const { to, isWeak } of nodes[node].edges) if (!isWeak && to !== without) seen.add(to);
  return [...seen].reduce((sum, node) => sum + nodes[node].size, 0);
}

const graphs = fc.tuple(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 2, max: 5 })).chain(([count, degree]) => {
  const edge = fc.record({
    to: fc.noBias(fc.nat(count - 1)),
    isWeak: fc.constantFrom(false, false, false, false, true),
  });
  const node = fc.record({ size: fc.integer({ min: 1, max: 2 ** 31 }), edges: fc.array(edge, { maxLength: degree }) });
  return fc.array(node, { minLength: count, maxLength: count });
});

test('a retained size is what becomes unreachable without the node', () => {
  const property = fc.property(graphs, (nodes) => {
    const expected = nodes.map((_, node) => reachableBytes(nodes) - reachableBytes(nodes, node));
    expect([...buildDominatorTree(graphOf(nodes)).retained]).toEqual(expected);
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});

const LENGTH = 200_000;
const listOf = (targets) =>
  Array.from({ length: LENGTH }, (_, node) => ({
    size: 1,
    edges: targets(node).flatMap((to) => (to >= 0 && to < LENGTH ? [{ to }] : [])),
  }));

test.each([
  ['a doubly linked list', (node) => [node + 1, node - 1], LENGTH - 1],
  ['a list whose links all point at its head', (node) => [node + 1, 1], LENGTH - 1],
  ['a ring', (node) => [(node + 1) % LENGTH, (node + LENGTH - 1) % LENGTH], 1],
])('%s takes neither a deep stack nor quadratic time', { timeout: 20_000 }, (_, targets, expected) => {
  expect(buildDominatorTree(graphOf(listOf(targets))).retained[1]).toBe(expected);
});
