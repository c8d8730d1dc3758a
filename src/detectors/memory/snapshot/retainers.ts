// The shortest path from the roots to each node, and how to say it in the user's own names.
import { ROOT, type HeapGraph } from './graph.js';
import { labelOf } from './labels.js';

const UNREACHED = 0xffff_ffff;
/** The detector's own classes. */
const OWN_CLASSES = new Set(
  'Ledger FileRun OpenResource GuardedResource Stack Ownership RunningTests SharedIo WorkInFlight FollowUps'.split(' '),
);
/** Keys that are not identifiers are data, and may be secrets. */
export const IDENTIFIER = /^[#$_\p{L}][$_\p{L}]{0,39}\d{0,3}$/u;
const MOST_STEPS_SHOWN = 8;

export interface Step {
  from: number;
  edge: number;
  to: number;
}

export interface NamedStep extends Step {
  type: string;
  name: string;
}

/** A breadth-first tree over the edges that retain. */
export class RetainerTree {
  /** The reachable nodes, each after its parent. */
  readonly order: Uint32Array;
  readonly parents: Uint32Array;
  /** Names, by edge, of variables that the snapshot leaves unnamed. */
  readonly variables = new Map<number, string>();
  readonly #edges: Uint32Array;

  constructor(private readonly graph: HeapGraph) {
    const { nodeCount, firstEdges } = graph;
    const parents = (this.parents = new Uint32Array(nodeCount).fill(UNREACHED));
    const edges = (this.#edges = new Uint32Array(nodeCount));
    const queue = new Uint32Array(nodeCount);
    const rankOf = rankEdges(graph);
    const putOff: Step[][] = [[], [], []];
    let [head, tail] = [0, 1];
    parents[ROOT] = ROOT;

    const reach = (from: number, edge: number, to: number): void => {
      if (parents[to] !== UNREACHED) return;
      parents[to] = from;
      edges[to] = edge;
      queue[tail++] = to;
    };
    for (;;) {
      while (head < tail) {
        const from = queue[head++]!;
        const rank = rankOf(from);
        for (let edge = firstEdges[from]!, end = firstEdges[from + 1]!; edge < end; edge += 1) {
          const to = graph.edgeTarget(edge);
          if (parents[to] !== UNREACHED || !graph.retains(from, edge)) continue;
          if (rank === 'ordinary' || (rank === 'root' && leadsToNames(graph, to))) reach(from, edge, to);
          else putOff[rank !== 'root' ? 2 : isScope(graph, to) ? 0 : 1]!.push({ from, edge, to });
        }
      }
      const next = putOff.find((steps) => steps.length > 0);
      if (!next) break;
      for (const { from, edge, to } of next.splice(0)) reach(from, edge, to);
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

  #namedStepsTo(node: number): NamedStep[] {
    const { graph } = this;
    return this.stepsTo(node).map((step) => {
      const variable = this.variables.get(step.edge);
      return {
        ...step,
        type: variable ? 'context' : graph.edgeType(step.edge),
        name: variable ?? graph.edgeName(step.edge),
      };
    });
  }

  /**
   * The steps from the last variable, export or global on the way to `namedUpTo`, since what lies before that is the
   * runner's and the module system's. Empty when there is none.
   */
  stepsFromName(node: number, namedUpTo: number): NamedStep[] {
    const { graph } = this;
    const steps = this.#namedStepsTo(node);
    const last = steps.findIndex(({ to }) => to === namedUpTo);
    const start = steps.findLastIndex((step, index) => index <= last && isNamedRoot(graph, step, steps[index - 1]));
    return start === -1 ? [] : steps.slice(start);
  }

  /** Such as `['analytics.recentVisits', 'Array', 'Visit']`. */
  describePath(node: number, namedUpTo = node): string[] {
    const steps = this.stepsFromName(node, namedUpTo);
    const parts = toParts(this.graph, steps.length > 0 ? steps : this.#namedStepsTo(node), steps.length > 0);
    return parts.length > MOST_STEPS_SHOWN ? [...parts.slice(0, 4), '…', ...parts.slice(-3)] : parts;
  }
}

/**
 * A path straight from the stack or a handle says nothing that a user can act on, and one through compiled code or the
 * detector says less. Such edges are followed only to what nothing else reaches.
 */
function rankEdges(graph: HeapGraph): (from: number) => 'ordinary' | 'root' | 'last resort' {
  const isOwnByName = new Map<number, boolean>();
  return (from) => {
    const type = graph.type(from);
    if (type === 'synthetic') return 'root';
    if (type !== 'object') return type === 'code' || type === 'object shape' ? 'last resort' : 'ordinary';
    const index = graph.nameIndex(from);
    if (!isOwnByName.has(index)) isOwnByName.set(index, OWN_CLASSES.has(graph.name(from)));
    return isOwnByName.get(index) ? 'last resort' : 'ordinary';
  };
}

export const isScope = (graph: HeapGraph, node: number): boolean =>
  graph.type(node) === 'object' && graph.name(node).startsWith('system / Context');

/** Other roots, functions and global objects. A scope is better reached through a function, which can name its variables. */
function leadsToNames(graph: HeapGraph, node: number): boolean {
  const type = graph.type(node);
  if (type === 'synthetic' || type === 'closure') return true;
  return (
    isGlobalObject(graph, node) || (!type.includes('string') && graph.name(node).startsWith('system / NativeContext'))
  );
}

const isGlobalObject = (graph: HeapGraph, node: number): boolean =>
  /^(global|Window)\b/.test(labelOf(graph, node) ?? '');

function isNamedRoot(graph: HeapGraph, { from, type, name }: NamedStep, previous: NamedStep | undefined): boolean {
  if (type === 'context') return !/^(this|_this\d*|\..*)$/.test(name);
  if (type !== 'property' && type !== 'shortcut') return false;
  return isGlobalObject(graph, from) || previous?.name === 'exports';
}

/** Names join with dots for as long as they follow each other. Where none leads on, the holder's class is shown. */
function toParts(graph: HeapGraph, steps: NamedStep[], startsWithName: boolean): string[] {
  const parts: string[] = [];
  let isInName = false;
  let unshown: string | undefined;
  const show = (label: string | undefined): void => {
    if (label !== undefined) parts.push(label);
    isInName = false;
  };
  for (const [index, { from, to, type, name }] of steps.entries()) {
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
  // The links of a list, such as `.next.next.next`, are said once.
  return parts.map((part) => part.replace(/(\.[^.]+)\1{2,}(?=\.|$)/g, '$1…'));
}
