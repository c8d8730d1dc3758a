// A runner keeps every mock until the file ends, with its calls, its implementation and the object that it spied on.
import { filesWith, listFacts } from '../../../core/package-roles.js';
import { follow, scriptOf } from './follow.js';
import { ROOT, type HeapGraph } from './graph.js';

const MOCKING_SCRIPT = filesWith('mocks');
const MOCKING_CLASSES = new Set(listFacts('mockClass'));

function isMocking(graph: HeapGraph, node: number): boolean {
  if (graph.type(node) === 'object') return MOCKING_CLASSES.has(graph.name(node));
  if (graph.type(node) !== 'closure') return false;
  return (
    MOCKING_SCRIPT.test(scriptOf(graph, node) ?? '') || follow(graph, node, 'property', '_isMockFunction') !== undefined
  );
}

/** Vitest keeps a test's `onTestFailed` hooks until after its verdict. */
const isFailureHooks = (graph: HeapGraph, from: number, edge: number): boolean =>
  graph.edgeType(edge) === 'property' &&
  graph.edgeName(edge) === 'onFailed' &&
  follow(graph, from, 'property', 'onFinished') !== undefined;

/** Whether every path to the node leads through mocks, fake timers or hooks that the runner keeps. */
export function isHeldOnlyByRunner(graph: HeapGraph, held: number): boolean {
  const isSeen = new Uint8Array(graph.nodeCount);
  const waiting = [ROOT];
  isSeen[ROOT] = 1;
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    if (isMocking(graph, node)) continue;
    if (node === held) return false;
    for (let edge = graph.firstEdges[node]!; edge < graph.firstEdges[node + 1]!; edge += 1) {
      const to = graph.edgeTarget(edge);
      if (isSeen[to] || !graph.retains(node, edge)) continue;
      isSeen[to] = 1;
      if (!isFailureHooks(graph, node, edge)) waiting.push(to);
    }
  }
  return true;
}
