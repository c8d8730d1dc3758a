// The shortest path from the roots to each node, and how to say it in the user's own names.
import { ROOT, type HeapGraph } from './graph.js';
import { labelOf } from './labels.js';

const UNREACHED = 0xffff_ffff;
/** A path through one of these says nothing that a user can act on, so it is taken only when there is no other. */
const LAST_RESORTS =
  /^(\((Stack roots|Handle scope|Internalized strings|Compilation cache|Builtins)\)|Ledger|FileRun|GuardedResource|Origin)$/;
/** Keys that are not identifiers are data, and may be secrets. */
const IDENTIFIER = /^[#$_\p{L}][$_\p{L}]{0,39}\d{0,3}$/u;
const MOST_STEPS_SHOWN = 8;

export interface Step {
  from: number;
  edge: number;
  to: number;
}

/** A breadth-first tree over the edges that retain. */
export class RetainerTree {
  /** The reachable nodes, each after its parent. */
  readonly order: Uint32Array;
  readonly parents: Uint32Array;
  readonly #edges: Uint32Array;

  constructor(private readonly graph: HeapGraph) {
    const { nodeCount, firstEdges } = graph;
    const parents = (this.parents = new Uint32Array(nodeCount).fill(UNREACHED));
    const edges = (this.#edges = new Uint32Array(nodeCount));
    const queue = new Uint32Array(nodeCount);
    const isLastResort = lastResortTest(graph);
    const putOff: number[] = [];
    let [head, tail] = [0, 1];
    parents[ROOT] = ROOT;

    const expand = (node: number): void => {
      for (let edge = firstEdges[node]!, end = firstEdges[node + 1]!; edge < end; edge += 1) {
        const target = graph.edgeTarget(edge);
        if (parents[target] !== UNREACHED || !graph.retains(node, edge)) continue;
        parents[target] = node;
        edges[target] = edge;
        queue[tail++] = target;
      }
    };
    while (head < tail || putOff.length > 0) {
      if (head === tail) putOff.splice(0).forEach(expand);
      else if (isLastResort(queue[head]!)) putOff.push(queue[head++]!);
      else expand(queue[head++]!);
    }
    this.order = queue.subarray(0, tail);
  }

  isReachable(node: number): boolean {
    return this.parents[node] !== UNREACHED;
  }

  stepsTo(node: number): Step[] {
    const steps: Step[] = [];
    for (let to = node; to !== ROOT && this.isReachable(to); to = this.parents[to]!) {
      steps.push({ from: this.parents[to]!, edge: this.#edges[to]!, to });
    }
    return steps.reverse();
  }

  /**
   * Such as `['analytics.recentVisits', 'Array', 'Visit']`. It starts at the last variable, export or global on the way
   * to `namedUpTo`, since what lies before that is the runner's and the module system's.
   */
  describePath(node: number, namedUpTo = node): string[] {
    const { graph } = this;
    const steps = this.stepsTo(node);
    const last = steps.findIndex(({ to }) => to === namedUpTo);
    const start = steps.findLastIndex((step, index) => index <= last && isNamedRoot(graph, step, steps[index - 1]));
    const parts = toParts(graph, steps.slice(Math.max(0, start)), start !== -1);
    return parts.length > MOST_STEPS_SHOWN ? [...parts.slice(0, 4), '…', ...parts.slice(-3)] : parts;
  }
}

function lastResortTest(graph: HeapGraph): (node: number) => boolean {
  const byName = new Map<number, boolean>();
  return (node) => {
    const type = graph.type(node);
    if (type === 'code') return true;
    if (type !== 'object' && type !== 'synthetic') return false;
    const index = graph.nameIndex(node);
    if (!byName.has(index)) byName.set(index, LAST_RESORTS.test(graph.name(node)));
    return byName.get(index)!;
  };
}

const isGlobalObject = (graph: HeapGraph, node: number): boolean =>
  /^(global|Window)\b/.test(labelOf(graph, node) ?? '');

function isNamedRoot(graph: HeapGraph, { from, edge }: Step, previous: Step | undefined): boolean {
  const type = graph.edgeType(edge);
  if (type === 'context') return !/^(this|_this\d*|\..*)$/.test(graph.edgeName(edge));
  if (type !== 'property' && type !== 'shortcut') return false;
  return isGlobalObject(graph, from) || (previous !== undefined && graph.edgeName(previous.edge) === 'exports');
}

/** Names join with dots for as long as they follow each other. Where none leads on, the holder's class is shown. */
function toParts(graph: HeapGraph, steps: Step[], startsWithName: boolean): string[] {
  const parts: string[] = [];
  let isInName = false;
  let unshown: string | undefined;
  const show = (label: string | undefined): void => {
    if (label !== undefined) parts.push(label);
    isInName = false;
  };
  for (const [index, { from, edge, to }] of steps.entries()) {
    const type = graph.edgeType(edge);
    const name = graph.edgeName(edge);
    const isNamed =
      (type === 'property' || type === 'context' || (index === 0 && startsWithName)) && IDENTIFIER.test(name);
    if (isNamed && type === 'property' && isInName) {
      parts.push(`${parts.pop()}.${name}`);
    } else if (isNamed) {
      const holder = index === 0 && isGlobalObject(graph, from) ? 'globalThis' : unshown;
      parts.push(type === 'context' || holder === undefined ? name : `${holder}.${name}`);
      isInName = true;
    } else {
      show(unshown);
    }
    unshown = labelOf(graph, to);
  }
  show(unshown);
  return parts;
}
