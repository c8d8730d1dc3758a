// Calls a function in rounds, and measures what stays.
import type { Ledger } from '../../../core/ledger.js';
import { usedBytes } from '../../../host/v8/collector.js';
import type { Calls } from './calls.js';
import { codeBytes, liveBytes } from './live-memory.js';
import type { Plan } from './plan.js';
import { READINGS_JUDGED, ROUND_FACTOR, trendOf, type Reading, type Trend } from './trend.js';

/** The calls end before they have kept more than this. */
const MOST_BYTES_KEPT = 256 * 2 ** 20;
/** A collection is dear, so memory is read only once a limit is within this factor. */
const NEAR = ROUND_FACTOR ** (READINGS_JUDGED + 0.5);
/** For a trend that one fall has blurred to become clear. */
const MOST_EXTRA_ROUNDS = READINGS_JUDGED - 1;

export interface Measurement {
  endedBy: 'calls' | 'time' | 'memory' | 'resources';
  /** Absent when there were too few rounds. */
  trend: Trend | undefined;
}

/** The totals after each round, from 1 up to `calls`. */
function totalsUpTo(calls: number): number[] {
  const totals = new Set<number>();
  for (let total = calls; total >= 1; total /= ROUND_FACTOR) totals.add(Math.floor(total + 1e-6));
  return [...totals.add(1)].reverse();
}

export interface Judge {
  /** Asked after each round, and ends the calls. */
  isTooMuchOpen(): Promise<boolean>;
  /** Asked when the time is up, and after each round from then on. */
  wantsMoreTime(measurement: Measurement): boolean;
}

export async function measure(ledger: Ledger, calls: Calls, plan: Plan, judge: Judge): Promise<Measurement> {
  const totals = totalsUpTo(plan.calls);
  const readings: Reading[] = [];
  let floor = 0;
  let extraRounds = MOST_EXTRA_ROUNDS;
  let trend: Trend | undefined;
  let isInOvertime = false;
  // A pause of the machine can bring the limit near at a stroke, so a trend may take up to twice the time.
  const timeLimit = (): number => (isInOvertime ? plan.longestTimeLimit : plan.timeLimit * (trend ? 1 : 2));
  const isLate = (): boolean => calls.milliseconds * ROUND_FACTOR > timeLimit();
  const end = (endedBy: Measurement['endedBy']): Measurement => ({ endedBy, trend });
  const askForTime = (): boolean => (isInOvertime = judge.wantsMoreTime(end('time')));

  for (;;) {
    const total = totals.shift() ?? Math.ceil(calls.made * ROUND_FACTOR);
    await calls.makeUpTo(total, timeLimit());
    if (calls.made < total && askForTime()) await calls.makeUpTo(total, timeLimit());
    // The calls have slowed down. Part of a round makes no reading, so the rounds before it are judged.
    if (calls.made < total) return end('time');
    if (await judge.isTooMuchOpen()) return { endedBy: 'resources', trend: undefined };
    // What the first call sets up is no growth, however large.
    if (calls.made === 1) floor = usedBytes();

    const isEndNear =
      totals.length < READINGS_JUDGED ||
      (usedBytes() - floor) * NEAR > MOST_BYTES_KEPT ||
      calls.milliseconds * NEAR > plan.timeLimit;
    if (readings.length === 0 && !isEndNear) continue;
    const live = await liveBytes(ledger);
    floor = Math.min(floor, live);
    const code = codeBytes();
    readings.push({ calls: calls.made, bytes: live - code.all, machineCodeBytes: code.machineCode });

    trend = readings.length >= READINGS_JUDGED ? trendOf(readings) : undefined;
    const isFull = (live - floor) * ROUND_FACTOR > MOST_BYTES_KEPT;
    if (isFull && (trend || live - floor > 2 * MOST_BYTES_KEPT)) return end('memory');
    if (totals.length === 0 && trend?.shape !== 'uneven') return end('calls');
    if (isInOvertime || isLate()) askForTime();
    if (totals.length === 0 && (isLate() || extraRounds-- === 0)) return end('calls');
    if (isLate()) return end('time');
  }
}
