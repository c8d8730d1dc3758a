// Decides what leaked: by the trend of its floor under load, and by what remains once the load has drained.
import { unknownLine } from '../../src/core/census.js';
import type { Kind } from '../../src/core/kinds.js';
import { groupBy } from '../../src/core/group-by.js';
import { floorOf, trendOf, type Point } from './estimator.js';
import type { Observation } from './observation.js';
import type { Plan } from './plan.js';

export interface Measurement {
  baseline: Observation;
  underLoad: Observation[];
  drained: Observation;
}

export interface Growth {
  kind: Kind;
  /** Undefined for the heap, and for what only the system's list shows. */
  line?: string;
  amount: number;
  perRequest: number;
  hasStarvedPool?: boolean;
}

export const FEWEST_SAMPLES = 8;
const FEWEST_THAT_GROW = 3;
/** Below this, a count rises in steps too far apart to have a slope. */
const SPARSE_GROWTH = 20;
/** One more is a client that connected on first use, or a job that happens to be running. */
const FEWEST_CONNECTIONS = 2;
/** V8's own tables grow by some hundred kB while a server warms up. */
const LEAST_HEAP_GROWTH = 512 * 1024;
const LEAST_BYTES_PER_REQUEST = 32;
const STARVED_SECONDS = 1;

const CONNECTIONS: readonly Kind[] = ['socket', 'request', 'client', 'pool', 'checkout'];
/** None of these has a reason to outlast its request. */
const BORROWED: readonly Kind[] = ['checkout', 'transaction', 'lock', 'cursor'];

type Read = (observation: Observation) => number;

class Judge {
  readonly #requests: number;

  constructor(
    private readonly measured: Measurement,
    private readonly limits: Plan['limits'],
  ) {
    this.#requests = Math.max(1, measured.drained.sample.requests - measured.baseline.sample.requests);
  }

  #pointsOf(read: Read): Point[] {
    return this.measured.underLoad.map((observation) => ({
      seconds: observation.sample.seconds,
      value: read(observation),
    }));
  }

  #remainderOf(read: Read): number {
    return read(this.measured.drained) - read(this.measured.baseline);
  }

  /** A slow request may have been under way at the baseline, so what is borrowed counts from its lowest. */
  #remainderOfLine(line: string, kind: Kind): number {
    const { baseline, underLoad, drained } = this.measured;
    const read: Read = ({ lines }) => lines[line]?.open ?? 0;
    return read(drained) - Math.min(...[baseline, ...(BORROWED.includes(kind) ? underLoad : [])].map(read));
  }

  #keepsRising(read: Read): boolean {
    const points = this.#pointsOf(read);
    const floor = floorOf(points).map(({ value }) => value);
    const [first, middle, last] = [floor[0]!, floor[floor.length >> 1]!, floor.at(-1)!];
    if (last - first < FEWEST_THAT_GROW) return false;
    return last - first < SPARSE_GROWTH ? first < middle && middle < last : trendOf(points).keepsPace;
  }

  #growthOf(kind: Kind, amount: number, line?: string): Growth {
    return { kind, line, amount, perRequest: amount / this.#requests };
  }

  #isOverLimit(kind: Kind, remaining: Growth[]): boolean {
    const openOf =
      (kinds: readonly Kind[]): Read =>
      ({ lines }) =>
        Object.values(lines).reduce((sum, line) => sum + (kinds.includes(line.kind) ? line.open : 0), 0);
    if (kind === 'descriptor') return this.#remainderOf(openOf([kind])) >= this.limits.descriptors;
    const borrowed = BORROWED.includes(kind) ? remaining.reduce((sum, { amount }) => sum + amount, 0) : undefined;
    if (!CONNECTIONS.includes(kind)) return (borrowed ?? 0) >= FEWEST_CONNECTIONS;
    const added = borrowed ?? this.#remainderOf(openOf(CONNECTIONS));
    const before = openOf(CONNECTIONS)(this.measured.drained) - added;
    return added >= FEWEST_CONNECTIONS && (added / Math.max(1, before)) * 100 >= this.limits.connectionsPercent;
  }

  resources(): Growth[] {
    const remaining = Object.entries(this.measured.drained.lines)
      .map(([line, { kind }]) => this.#growthOf(kind, this.#remainderOfLine(line, kind), line))
      .filter(({ amount }) => amount > 0);
    return [...groupBy(remaining, ({ kind }) => kind)].flatMap(([kind, growths]) => {
      const isOverLimit = this.#isOverLimit(kind, growths);
      const leaks = ({ line, amount }: Growth): boolean =>
        isOverLimit || (amount >= FEWEST_THAT_GROW && this.#keepsRising(({ lines }) => lines[line!]?.aged ?? 0));
      const leaked = growths.filter(leaks);
      const unknown = growths.find(({ line }) => line === unknownLine(kind));
      if (!unknown || leaked.length === 0) return leaked;
      const named = [leaked, growths]
        .map((list) => list.filter((growth) => growth !== unknown))
        .find((list) => list.length > 0);
      // Where stacks were rationed, those that were taken stand for the rest.
      const share = named && 1 + unknown.amount / named.reduce((sum, { amount }) => sum + amount, 0);
      return share ? named.map(({ line, amount }) => this.#growthOf(kind, Math.round(amount * share), line)) : leaked;
    });
  }

  /** What native code opens, or what no detector knows. Idle pooled connections are a pool's own affair. */
  fromSystemList(kind: 'descriptor' | 'socket'): Growth[] {
    const read: Read = ({ sample }) =>
      kind === 'descriptor'
        ? (sample.descriptors ?? 0)
        : sample.sockets === null
          ? 0
          : sample.sockets - sample.pool.total;
    const amount = this.#remainderOf(read);
    const leaks =
      kind === 'descriptor'
        ? amount >= this.limits.descriptors || (amount >= FEWEST_THAT_GROW && this.#keepsRising(read))
        : amount >= SPARSE_GROWTH && this.#keepsRising(read);
    return leaks && amount > 0 ? [this.#growthOf(kind, amount)] : [];
  }

  heap(): Growth[] {
    const { baseline, underLoad } = this.measured;
    const { growth, keepsPace } = trendOf(this.#pointsOf(({ liveBytes }) => liveBytes));
    const remainder = this.#remainderOf(({ liveBytes }) => liveBytes);
    const perRequest = growth / Math.max(1, underLoad.at(-1)!.sample.requests - underLoad[0]!.sample.requests);
    const isRising = keepsPace && growth >= LEAST_HEAP_GROWTH && perRequest >= LEAST_BYTES_PER_REQUEST;
    if (isRising && remainder >= growth / 2) return [{ kind: 'heap', amount: remainder, perRequest }];
    const isOverLimit =
      (remainder / (baseline.sample.heapBytes + baseline.sample.bufferBytes)) * 100 >= this.limits.heapPercent;
    return isOverLimit ? [this.#growthOf('heap', remainder)] : [];
  }
}

/** A pool can run dry during the warm-up, after which nothing grows. So its rate is counted from the start. */
export function findStarvation(all: Observation[]): Growth | undefined {
  let first: Observation | undefined;
  for (const observation of all) {
    first = observation.starvingLine === undefined ? undefined : (first ?? observation);
    if (!first || observation.sample.seconds - first.sample.seconds < STARVED_SECONDS) continue;
    const amount = first.sample.pool.total - first.sample.pool.idle;
    const perRequest = amount / Math.max(amount, first.sample.requests);
    return { kind: 'checkout', line: first.starvingLine, amount, perRequest, hasStarvedPool: true };
  }
  return undefined;
}

export function judge(measured: Measurement, { limits, ignore }: Pick<Plan, 'limits' | 'ignore'>): Growth[] {
  const judging = new Judge(measured, limits);
  const resources = judging.resources();
  const hasAny = (kinds: readonly Kind[]): boolean => resources.some(({ kind }) => kinds.includes(kind));
  const growths = [
    ...resources,
    ...(hasAny(['descriptor', 'worker']) ? [] : judging.fromSystemList('descriptor')),
    ...(hasAny([...CONNECTIONS, 'server', 'process']) ? [] : judging.fromSystemList('socket')),
    ...judging.heap(),
  ];
  return growths.filter(({ kind }) => !ignore.includes(kind));
}
