// DOM nodes that are in no document and still alive.
import { follow } from './follow.js';
import { pathTo, typicalOf, type Heap } from './heap.js';

const JSDOM_ELEMENT = /^((?:HTML|SVG)\w*Element|Element)Impl$/;

export interface DetachedNodes {
  /** The element by which these are reached. */
  name: string;
  /** Includes the detached nodes that are reached through such an element. */
  count: number;
  retainedBytes: number;
  path: string[];
}

/** The parent or, for a shadow root or a template's content, the host. Both are private to jsdom. */
function parentInJsdom({ graph }: Heap, node: number): number | undefined {
  const links = follow(graph, node, 'property', '<symbol DOM SymbolTree>');
  const candidates = [links && follow(graph, links, 'property', 'parent'), follow(graph, node, 'property', '_host')];
  return candidates.find((candidate) => candidate && graph.type(candidate) === 'object');
}

function jsdomTest(heap: Heap): (node: number) => boolean {
  const known = new Map<number, boolean>();
  return (element) => {
    // A prototype has the same label as an element.
    if (follow(heap.graph, element, 'property', '_ownerDocument') === undefined) return false;
    const trail = new Set<number>();
    let top = element;
    for (let node: number | undefined = top; node !== undefined && !trail.has(node); node = parentInJsdom(heap, node)) {
      trail.add((top = node));
      if (known.has(node)) break;
    }
    const isDetached = known.get(top) ?? !heap.labelOf(top)?.endsWith('DocumentImpl');
    for (const node of trail) known.set(node, isDetached);
    return isDetached;
  };
}

function detachedTest(heap: Heap): (node: number, isHeldByDetached: boolean) => boolean {
  const { graph, labelOf } = heap;
  const isDetachedInJsdom = jsdomTest(heap);
  return (node, isHeldByDetached) => {
    // Node marks its own weak wrappers as detached too, and those have no label.
    const label = labelOf(node);
    if (label === undefined) return false;
    if (graph.type(node) === 'native') {
      // Chrome marks only the elements that a script has touched.
      return (
        graph.isMarkedDetached(node) || label.startsWith('Detached ') || (isHeldByDetached && label.startsWith('<'))
      );
    }
    if (graph.isMarkedDetached(node)) return /^(Detached |<|HTML|SVG)/.test(label);
    return label.endsWith('Impl') && JSDOM_ELEMENT.test(label) && isDetachedInJsdom(node);
  };
}

/** The `limit` groups that retain most. */
export function findDetached(heap: Heap, limit: number): DetachedNodes[] {
  const { graph, paths, dominators, retained, labelOf } = heap;
  const isDetached = detachedTest(heap);
  // The first detached node on the path, or 0.
  const entries = new Uint32Array(graph.nodeCount);
  const isCounted = new Uint8Array(graph.nodeCount);
  const groups = new Map<string, { name: string; count: number; retainedBytes: number; nodes: number[] }>();
  for (const node of paths.order) {
    entries[node] = entries[paths.parents[node]!]!;
    isCounted[node] = isCounted[dominators[node]!]!;
    if (!isDetached(node, isCounted[node] === 1)) continue;
    const entry = (entries[node] ||= node);
    const name = labelOf(entry)!
      .replace(/^Detached /, '')
      .replace(JSDOM_ELEMENT, '$1');
    const group = groups.get(name) ?? { name, count: 0, retainedBytes: 0, nodes: [] };
    groups.set(name, group);
    group.count += 1;
    if (entry === node) group.nodes.push(node);
    if (!isCounted[node]) group.retainedBytes += retained[node]!;
    isCounted[node] = 1;
  }
  return [...groups.values()]
    .sort((a, b) => b.retainedBytes - a.retainedBytes)
    .slice(0, limit)
    .map(({ nodes, ...group }) => ({
      ...group,
      path: pathTo(
        heap,
        typicalOf(nodes, (node) => paths.parents[node]!),
      ),
    }));
}
