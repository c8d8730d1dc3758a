// Calls a function in rounds, and measures what stays.
import type { Entry } from '../../ledger/entry.js';
import type { Settings } from '../../engine/parse-options.js';
import { nextTick } from '../../platform/unmocked.js';
import type { Check } from '../../engine/checks/checks.js';
import { pause } from '../../verdict/settle.js';
import { codeBytes, liveBytes, usedBytes } from './live-memory.js';
import { OpenResources } from '../../verdict/growth/open-resources.js';
import type { Plan } from './plan.js';
import { READINGS_JUDGED, ROUND_FACTOR, trendOf, type Reading, type Trend } from './trend.js';

/** The calls end before they have kept more than this. */
const MOST_BYTES_KEPT = 256 * 2 ** 20;
/** Lets what was closed without waiting finish closing. */
const CALLS_PER_TURN = 64;
/** After the very first, these show how the function waits. */
const FIRST_CALLS = 16;
/** A collection is dear, so memory is read only once a limit is within this factor. */
const NEAR = ROUND_FACTOR ** (READINGS_JUDGED + 0.5);
/** For a trend that one fall has blurred to become clear. */
const MOST_EXTRA_ROUNDS = READINGS_JUDGED - 1;

/** Fake timers leave this clock alone. */
const now = (): number => process.uptime() * 1000;

const isThenable = (value: unknown): boolean => typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

export class Calls {
  made = 0;
  milliseconds = 0;
  /** Whether a call waits for the event loop, as for I/O or a timer. */
  takesTurns = false;

  constructor(
    private readonly work: (call: number) => unknown,
    private readonly check: Check,
  ) {}

  /** Stops early, but after one call at least, when the time in all calls so far has passed `timeLimit`. */
  makeUpTo(total: number, timeLimit: number, callsPerTurn = CALLS_PER_TURN): Promise<void> {
    return this.check.run(async () => {
      const start = now();
      const isFirst = this.made === 0;
      const { work } = this;
      while (this.made < total) {
        const result = work(this.made++);
        if (isThenable(result)) await (this.made > FIRST_CALLS || this.made === 1 ? result : this.#watchTurns(result));
        if (this.made % callsPerTurn === 0) await pause(0);
        if (this.milliseconds + now() - start > timeLimit) break;
      }
      // The first call may load modules and connect, which says nothing of the others.
      if (!isFirst) this.milliseconds += now() - start;
    });
  }

  /** A tick that is queued among promises runs only once they have all run. */
  async #watchTurns(call: unknown): Promise<void> {
    await Promise.resolve();
    let hasDrained = false;
    void nextTick().then(() => (hasDrained = true));
    await call;
    this.takesTurns ||= hasDrained;
  }
}

export interface Measurement {
  endedBy: 'calls' | 'time' | 'memory' | 'resources';
  /** Absent when there were too few rounds. */
  trend: Trend | undefined;
  resources: Entry[];
  /** One entry for each line whose unref'd timers or handles pile up. */
  piles: Entry[];
}

/** The totals after each round, from 1 up to `calls`. */
function totalsUpTo(calls: number): number[] {
  const totals = new Set<number>();
  for (let total = calls; total >= 1; total /= ROUND_FACTOR) totals.add(Math.floor(total + 1e-6));
  return [...totals.add(1)].reverse();
}

export async function measure(calls: Calls, plan: Plan, check: Check, settings: Settings): Promise<Measurement> {
  const open = new OpenResources(check, settings);
  const totals = totalsUpTo(plan.calls);
  const readings: Reading[] = [];
  let floor = 0;
  let extraRounds = MOST_EXTRA_ROUNDS;
  let trend: Trend | undefined;
  // A pause of the machine can bring the limit near at a stroke, so a trend may take up to twice the time.
  const timeLimit = (): number => plan.timeLimit * (trend ? 1 : 2);
  const end = (endedBy: Measurement['endedBy']): Promise<Measurement> =>
    open.findGrowing().then((resources) => ({ endedBy, trend, resources, piles: open.piles.find() }));

  for (;;) {
    const total = totals.shift() ?? Math.ceil(calls.made * ROUND_FACTOR);
    await calls.makeUpTo(total, timeLimit());
    // The calls have slowed down. Part of a round makes no reading, so the rounds before it are judged.
    if (calls.made < total) return end('time');
    const tooMany = await open.count();
    if (tooMany.length > 0) return { endedBy: 'resources', trend: undefined, resources: tooMany, piles: [] };
    // What the first call sets up is no growth, however large.
    if (calls.made === 1) floor = usedBytes();

    const isEndNear =
      totals.length < READINGS_JUDGED ||
      (usedBytes() - floor) * NEAR > MOST_BYTES_KEPT ||
      calls.milliseconds * NEAR > plan.timeLimit;
    if (readings.length === 0 && !isEndNear) continue;
    const live = await liveBytes();
    floor = Math.min(floor, live);
    const code = codeBytes();
    readings.push({ calls: calls.made, bytes: live - code.all, machineCodeBytes: code.machineCode });

    trend = readings.length >= READINGS_JUDGED ? trendOf(readings) : undefined;
    const isFull = (live - floor) * ROUND_FACTOR > MOST_BYTES_KEPT;
    const isLate = calls.milliseconds * ROUND_FACTOR > timeLimit();
    if (isFull && (trend || live - floor > 2 * MOST_BYTES_KEPT)) return end('memory');
    if (totals.length === 0 && (trend?.shape !== 'uneven' || isLate || extraRounds-- === 0)) return end('calls');
    if (isLate) return end('time');
  }
}
