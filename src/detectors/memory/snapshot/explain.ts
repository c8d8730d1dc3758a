// Says what holds memory, from a snapshot of this process.
import { Session } from 'node:inspector';
import type { Ledger } from '../../../core/ledger.js';
import { formatBytes, formatCount } from '../../../core/units.js';
import { context } from '../../../host/async/context.js';
import { nameBlockVariable } from './block-variables.js';
import { describeDeclaration } from './declaration.js';
import { follow, scriptOf } from './follow.js';
import { ROOT, type HeapGraph } from './graph.js';
import { findHeldByResources, isLedgerTable } from './held-by-resources.js';
import { isHeldOnlyByRunner } from './held-by-runner.js';
import { cachedLabels, labelOf } from './labels.js';
import { findPackageVariable } from './package-blocks.js';
import { RetainerTree } from './retainers.js';
import { takeSnapshot } from './take.js';

/** What one holder keeps. */
export interface Retention {
  /** The constructor of what there is most of. */
  what: string;
  count: number;
  bytes: number;
  /** Such as `analytics.recentVisits → Array → 2,000 × Visit, 96 KiB retained (analytics is at app.js:4)`. */
  path: string;
}

/** By this class `explainSurvivor` finds its object in a snapshot. */
class SurvivorMark {
  constructor(readonly reference: WeakRef<object>) {}
}

const MOST_HOLDERS = 3;
const SHORT_TIMEOUT_MS = 10;

/** A snapshot of this process, and the session that can still be asked about its objects. */
interface Scene {
  session: Session;
  graph: HeapGraph;
  tree: RetainerTree;
}

/** Disconnecting also stops the tracking of objects, and drops those that were asked about. */
function inSession<T>(work: (session: Session) => T): T {
  const session = new Session();
  session.connect();
  let result: T | undefined;
  try {
    result = work(session);
    return result instanceof Promise ? (result.finally(() => session.disconnect()) as T) : result;
  } finally {
    if (!(result instanceof Promise)) session.disconnect();
  }
}

function capture(ledger: Ledger, session: Session): Scene {
  const graph = takeSnapshot(ledger);
  return { session, graph, tree: new RetainerTree(graph) };
}

/** `members` are the holder's nodes, nearest first. The nearest class that is there in numbers is what has piled up. */
function describe(
  { session, graph, tree }: Scene,
  holder: number,
  members: number[],
  bytes: number,
): Retention | undefined {
  const labelOf = cachedLabels(graph);
  const classes = new Map<string, { first: number; count: number }>();
  for (const node of members) {
    const label = labelOf(node);
    if (label === undefined) continue;
    const tally = classes.get(label) ?? { first: node, count: 0 };
    classes.set(label, tally);
    tally.count += 1;
  }
  const ranked = [...classes];
  const most = Math.max(0, ...ranked.map(([, { count }]) => count));
  const numerous = ranked.filter(([, { count }]) => count * 8 >= most);
  // A Map's keys lie as near as its values, and say less.
  const [what, tally] = numerous.find(([label]) => !/^(string|number)$/.test(label)) ?? numerous[0] ?? [];
  if (what === undefined || !tally) return undefined;

  nameBlockVariable(session, graph, tree, tally.first);
  const lastNamed = namedUpTo(graph, tree, holder, tally.first);
  const parts = tree.describePath(tally.first, lastNamed).slice(0, -1);
  const where = describeDeclaration(session, graph, tree.stepsFromName(tally.first, lastNamed));
  const items = `${tally.count > 1 ? `${formatCount(tally.count)} × ` : ''}${what}`;
  return {
    what,
    count: tally.count,
    bytes,
    path: `${[...parts, items].join(' → ')}, ${formatBytes(bytes)} retained${where}`,
  };
}

/** When the holder is a scope, the variable that leads on from it is the name to start from. */
function namedUpTo(graph: HeapGraph, tree: RetainerTree, holder: number, member: number): number {
  const next = tree.stepsTo(member).find(({ from }) => from === holder);
  return next && (graph.edgeType(next.edge) === 'context' || tree.variables.has(next.edge)) ? next.to : holder;
}

/** Numbers every live object, and gives the highest number. */
export function markHeap(ledger: Ledger): number {
  const graph = takeSnapshot(ledger);
  let highest = 0;
  // Objects on V8's heap have odd numbers. The others are counted apart.
  for (let node = 0; node < graph.nodeCount; node += 1)
    if (graph.id(node) % 2 === 1) highest = Math.max(highest, graph.id(node));
  return highest;
}

/**
 * Numbers every live object in a fraction of the time of a snapshot, and resolves to the highest number. From then on
 * V8 walks the whole heap in nearly every turn of the event loop.
 */
async function numberByTracking(session: Session): Promise<number> {
  let highest: number | undefined;
  session.on('HeapProfiler.lastSeenObjectId', ({ params }) => (highest ??= params.lastSeenObjectId));
  session.post('HeapProfiler.startTrackingHeapObjects');
  while (highest === undefined) await context.pause(10);
  return highest;
}

/** The holders of what `work` leaves alive, largest first. `takesTurns` is whether it waits for the event loop. */
export const explainGrowth = (
  ledger: Ledger,
  work: () => Promise<unknown>,
  { takesTurns }: { takesTurns: boolean },
): Promise<Retention[]> =>
  inSession(async (session) => {
    const highestOldId = takesTurns ? markHeap(ledger) : await numberByTracking(session);
    await work();
    // The calls took no turns, so their short timeouts are all still pending, and would look like the largest holder.
    await context.pause(SHORT_TIMEOUT_MS);
    return findGrowth(ledger, session, { highestOldId, leastShare: 1 / 4 });
  });

export interface Search {
  highestOldId: number;
  /** Holders are named down to this share of the largest. */
  leastShare: number;
  /** Leaves out what open resources hold, for when those are findings already. */
  isBesideResources?: boolean;
}

/** The holders of what has been made since `markHeap`, largest first. */
export const explainSinceMark = (ledger: Ledger, search: Search): Retention[] =>
  inSession((session) => findGrowth(ledger, session, search));

function findGrowth(
  ledger: Ledger,
  session: Session,
  { highestOldId, leastShare, isBesideResources }: Search,
): Retention[] {
  const scene = capture(ledger, session);
  const { graph, tree } = scene;
  const ofResources = isBesideResources ? findHeldByResources(graph, highestOldId) : undefined;

  // The holder of a new object is the last old one on its path. Memory outside the heap is numbered anew each time.
  const holders = new Uint32Array(graph.nodeCount);
  const groups = new Map<number, { members: number[]; bytes: number }>();
  for (const node of tree.order) {
    const parent = tree.parents[node]!;
    const type = graph.type(node);
    const isNew =
      type === 'native' ? holders[parent] !== parent : graph.id(node) > highestOldId && type !== 'synthetic';
    holders[node] = isNew && node !== ROOT ? holders[parent]! : node;
    if (holders[node] === node || type === 'code' || ofResources?.nodes.has(node)) continue;
    const group = groups.get(holders[node]!) ?? { members: [], bytes: 0 };
    groups.set(holders[node]!, group);
    group.members.push(node);
    group.bytes += graph.selfSize(node);
  }
  const isUsers = (holder: number): boolean =>
    !['code', 'synthetic'].includes(graph.type(holder)) && !isLedgerTable(graph, tree.parents[holder]!, holder);
  const ranked = [...groups].filter(([holder]) => isUsers(holder)).sort(([, a], [, b]) => b.bytes - a.bytes);
  const largest = Math.max(ranked[0]?.[1].bytes ?? 0, ofResources?.bytes ?? 0);
  return ranked
    .filter(([, { bytes }]) => bytes >= largest * leastShare)
    .slice(0, MOST_HOLDERS)
    .flatMap(([holder, { members, bytes }]) => describe(scene, holder, members, bytes) ?? []);
}

/** Whether the variable of a package may have memory that is nobody's leak. */
type Excuse = (variable: string) => boolean;

type Holder = Retention | 'no leak' | undefined;

/**
 * With no earlier snapshot, a holder is the point of accumulation whose size is nearest to what a test has kept. Those
 * that have none of their own size may have filled one together.
 */
export const explainRetained = (ledger: Ledger, sizes: number[], excuses: Excuse): Holder[] =>
  inSession((session) => {
    const scene = capture(ledger, session);
    const unclaimed = new Set(findAccumulations(scene, Math.min(...sizes) / 2));
    const holders = new Map<number, Holder>();
    for (const [index, bytes] of sizes.entries()) {
      const alike = nearest(unclaimed, bytes, SAME_SIZE);
      if (alike[0] && unclaimed.delete(alike[0])) holders.set(index, findHolder(scene, alike[0], alike, excuses));
    }
    const others = [...sizes.keys()].filter((index) => !holders.has(index));
    const sum = others.reduce((total, index) => total + sizes[index]!, 0);
    const [shared] = nearest(unclaimed, sum, 2);
    // A package's block is excused once, for the first.
    for (const index of others)
      holders.set(index, shared && findHolder(scene, shared, nearest(unclaimed, sum, SAME_SIZE), excuses));
    return sizes.map((_bytes, index) => holders.get(index));
  });

interface Accumulation {
  node: number;
  size: number;
}

/** As a ratio. */
const SAME_SIZE = 1.25;

function nearest(accumulations: Iterable<Accumulation>, bytes: number, ratio: number): Accumulation[] {
  const distanceOf = ({ size }: Accumulation): number => Math.abs(Math.log(size / bytes));
  return [...accumulations]
    .filter((each) => distanceOf(each) < Math.log(ratio))
    .sort((a, b) => distanceOf(a) - distanceOf(b));
}

function findAccumulations({ graph, tree }: Scene, least: number): Accumulation[] {
  const sizes = new Float64Array(graph.nodeCount);
  const largestChild = new Float64Array(graph.nodeCount);
  const found: Accumulation[] = [];
  for (const node of tree.order.toReversed()) {
    const parent = tree.parents[node]!;
    const size = (sizes[node]! += graph.selfSize(node));
    if (node === ROOT) break;
    sizes[parent]! += size;
    largestChild[parent] = Math.max(largestChild[parent]!, size);
    const isAccumulation = largestChild[node]! < 0.7 * size && !['synthetic', 'code'].includes(graph.type(node));
    if (size > least && isAccumulation) found.push({ node, size });
  }
  return found;
}

const isOneBlock = ({ graph }: Scene, { node, size }: Accumulation): boolean => graph.selfSize(node) >= size / 2;

/** A single large thing, such as a Buffer's bytes, is known by the object that owns it. */
const ownerOf = ({ graph, tree }: Scene, block: number): number | undefined =>
  tree.stepsTo(block).findLast(({ to }) => (labelOf(graph, to) ?? 'ArrayBuffer') !== 'ArrayBuffer')?.to;

/** A snapshot does not tell what is new, so all that has the right size must be a block of some package's. */
function isExcused(scene: Scene, accumulations: Accumulation[], excuses: Excuse): boolean {
  const variables = accumulations
    .map((accumulation) => (isOneBlock(scene, accumulation) ? ownerOf(scene, accumulation.node) : undefined))
    .map((owner) => (owner === undefined ? owner : findPackageVariable(scene.session, scene.graph, scene.tree, owner)));
  return variables.every((variable) => variable !== undefined) && variables.some(excuses);
}

function findHolder(scene: Scene, accumulation: Accumulation, alike: Accumulation[], excuses: Excuse): Holder {
  const { graph, tree } = scene;
  const { node: holder, size } = accumulation;
  if (isHeldOnlyByRunner(graph, holder) || isExcused(scene, alike, excuses)) return 'no leak';

  if (isOneBlock(scene, accumulation)) {
    const owner = ownerOf(scene, holder);
    return owner === undefined ? undefined : describe(scene, owner, [owner], size);
  }
  const isMember = new Uint8Array(graph.nodeCount);
  isMember[holder] = 1;
  const members = tree.order.filter((node) => node !== holder && (isMember[node] ||= isMember[tree.parents[node]!]!));
  return describe(scene, holder, Array.from(members), size);
}

/** What keeps the object alive, or undefined if nothing does by the time of the snapshot. */
export function explainSurvivor(ledger: Ledger, reference: WeakRef<object>): Retention | undefined {
  const marks = new Set([new SurvivorMark(reference)]);
  try {
    return inSession((session) => findSurvivor(capture(ledger, session)));
  } finally {
    marks.clear();
  }
}

function findSurvivor({ session, graph, tree }: Scene): Retention | undefined {
  const node = findMarked(graph);
  if (node === undefined || !tree.isReachable(node)) return undefined;
  nameBlockVariable(session, graph, tree, node);
  // A closure's variable says little without who holds the closure, unless that is the runner.
  const [holder, closure] = tree
    .stepsTo(node)
    .map(({ to }) => to)
    .filter((step) => step !== node && graph.type(step) === 'closure')
    .slice(-2);
  const isHeldByUser = closure !== undefined && isUsersFunction(graph, holder!) && isUsersFunction(graph, closure);
  if (isHeldByUser) nameBlockVariable(session, graph, tree, closure);
  const lastNamed = isHeldByUser ? closure : node;
  const parts = tree.describePath(node, lastNamed);
  const where = describeDeclaration(session, graph, tree.stepsFromName(node, lastNamed));
  return { what: parts.at(-1) ?? 'object', count: 1, bytes: graph.selfSize(node), path: parts.join(' → ') + where };
}

function isUsersFunction(graph: HeapGraph, closure: number): boolean {
  return !/node_modules|^node:|^$/.test(scriptOf(graph, closure) ?? '');
}

function findMarked(graph: HeapGraph): number | undefined {
  const labelOf = cachedLabels(graph);
  for (let node = 0; node < graph.nodeCount; node += 1) {
    const reference = labelOf(node) === SurvivorMark.name ? follow(graph, node, 'property', 'reference') : undefined;
    if (reference !== undefined) return follow(graph, reference, 'weak', 'target');
  }
  return undefined;
}
