// The points in the dominator tree where memory accumulates.
import { follow } from './follow.js';
import { ROOT } from './graph.js';
import { INTERNAL, pathTo, tallyByConstructor, typicalOf, type Heap, type Tally } from './heap.js';

const SMALLEST_SHARE = 0.02;
const MOST_CONTENTS = 3;
/** A chain is a list when its head's shape comes again this often within this many steps. */
const [LIST_REPEATS, LIST_STEPS] = [8, 64];

export interface Suspect {
  /** The holder's constructor or, when `isShared`, that of the objects held. */
  name: string;
  count: number;
  /** Leaves out what belongs to another suspect further down, so that no byte is reported twice. */
  retainedBytes: number;
  /** No single object keeps these alive. */
  isShared: boolean;
  contents: Tally[];
  path: string[];
}

/** Tells the head of a linked list or chain of promises, where no single link holds much. */
function listHeadTest({ graph, order, dominators, retained }: Heap): (node: number) => boolean {
  const heaviest = new Uint32Array(graph.nodeCount);
  const largestLink = new Float32Array(graph.nodeCount);
  const heaviestBytes = (node: number): number => (heaviest[node] === ROOT ? 0 : retained[heaviest[node]!]!);
  for (let index = order.length - 1; index > 0; index -= 1) {
    const node = order[index]!;
    largestLink[node] = Math.max(retained[node]! - heaviestBytes(node), largestLink[heaviest[node]!]!);
    if (retained[node]! > heaviestBytes(dominators[node]!)) heaviest[dominators[node]!] = node;
  }
  const shapeOf = (node: number): number | undefined => follow(graph, node, 'internal', 'map');
  return (head) => {
    if (graph.type(head) === 'synthetic' || largestLink[head]! * 4 > retained[head]!) return false;
    const shape = shapeOf(head);
    let repeats = 0;
    for (let step = 0, node = heaviest[head]!; step < LIST_STEPS && node !== ROOT; step += 1, node = heaviest[node]!) {
      if (graph.type(node) === graph.type(head) && shapeOf(node) === shape) repeats += 1;
    }
    return repeats >= LIST_REPEATS;
  };
}

/** A Map stands for its table, and a Buffer for its bytes. A scope stands for itself. */
function visibleOwner({ graph, dominators, labelOf }: Heap, start: number): number {
  let node = start;
  while (node !== ROOT && graph.type(node) !== 'object' && labelOf(node) === undefined) node = dominators[node]!;
  const isInView =
    labelOf(node) === 'ArrayBuffer' && /^(Buffer|DataView|\w+\dArray)$/.test(labelOf(dominators[node]!) ?? '');
  return isInView ? dominators[node]! : node;
}

/** For each node, the nearest point of accumulation that dominates it, or else the root. */
function assignHolders(heap: Heap, threshold: number): Uint32Array {
  const { graph, order, dominators, retained } = heap;
  const isListHead = listHeadTest(heap);
  const isInList = new Uint8Array(graph.nodeCount);
  const holders = new Uint32Array(graph.nodeCount);
  const spreadBytes = new Map<number, number>();
  for (const node of order) {
    if (node === ROOT || retained[node]! < threshold) continue;
    const dominator = dominators[node]!;
    if ((isInList[node] = isInList[dominator]!)) continue;
    isInList[node] = Number(isListHead(node));
    spreadBytes.set(node, retained[node]!);
    if (dominator !== ROOT) spreadBytes.set(dominator, spreadBytes.get(dominator)! - retained[node]!);
  }
  for (const [node, bytes] of spreadBytes) {
    if (bytes < threshold) continue;
    const owner = visibleOwner(heap, node);
    holders[owner] = owner;
  }
  for (const node of order) holders[node] ||= holders[dominators[node]!]!;
  return holders;
}

/** Largest first. */
export function findSuspects(heap: Heap): Suspect[] {
  const { paths, labelOf, retained } = heap;
  const threshold = Math.max(1, retained[ROOT]! * SMALLEST_SHARE);
  const holders = assignHolders(heap, threshold);
  const pathToMember = (holder: number, name: string): string[] => {
    const members: number[] = [];
    for (const node of paths.order) if (holders[node] === holder && labelOf(node) === name) members.push(node);
    return pathTo(
      heap,
      typicalOf(members, (node) => paths.parents[node]!),
    );
  };

  const suspects: Suspect[] = [];
  for (const [holder, tallies] of tallyByConstructor(heap, (node) => holders[node]!)) {
    const all = [...tallies.values()].sort((a, b) => b.bytes - a.bytes);
    const contents = all.filter(({ name }) => name !== INTERNAL);
    if (holder === ROOT) {
      for (const { name, count, bytes } of contents.filter(({ bytes }) => bytes >= threshold)) {
        suspects.push({
          name,
          count,
          retainedBytes: bytes,
          isShared: true,
          contents: [],
          path: pathToMember(ROOT, name),
        });
      }
      continue;
    }
    const label = labelOf(holder);
    suspects.push({
      name: label ?? '(scope)',
      count: 1,
      retainedBytes: all.reduce((sum, { bytes }) => sum + bytes, 0),
      isShared: false,
      contents,
      // A scope has no name, but the variable that leads on from it has.
      path: label === undefined && contents[0] ? pathToMember(holder, contents[0].name) : pathTo(heap, holder),
    });
  }
  return mergeAlike(suspects).sort((a, b) => b.retainedBytes - a.retainedBytes);
}

/** Twenty large Buffers in one array are one suspect. */
function mergeAlike(suspects: Suspect[]): Suspect[] {
  const merged = new Map<string, Suspect>();
  for (const suspect of suspects) {
    const key = JSON.stringify([suspect.name, suspect.isShared, suspect.path]);
    const first = merged.get(key);
    if (!first) {
      merged.set(key, suspect);
      continue;
    }
    first.count += suspect.count;
    first.retainedBytes += suspect.retainedBytes;
    const known = new Map(first.contents.map((tally) => [tally.name, tally]));
    for (const tally of suspect.contents) {
      const same = known.get(tally.name);
      if (same) Object.assign(same, { count: same.count + tally.count, bytes: same.bytes + tally.bytes });
      else first.contents.push(tally);
    }
  }
  return [...merged.values()].map((suspect) => ({
    ...suspect,
    contents: suspect.contents.sort((a, b) => b.bytes - a.bytes).slice(0, MOST_CONTENTS),
  }));
}
