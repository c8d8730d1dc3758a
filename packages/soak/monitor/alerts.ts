import { formatBytes } from '../../../src/core/units.js';
import { median } from '../estimator.js';
import type { MonitorAlert, MonitorSample } from '../types.js';

export const DEFAULT_LIMITS = { floorPercent: 20, heapPercent: 80, pauseMs: 200, collectingPercent: 5 };

/** The share of time is taken over this long, so that one pause does not make it. */
const COLLECTING_SECONDS = 60;

export interface Window {
  /** Oldest first, and never empty. */
  samples: MonitorSample[];
  seconds: number;
  heapLimitBytes: number;
}

/** A reading against its limit, whether or not it is over. */
type Gauge = Omit<MonitorAlert, 'sample'>;

function gaugeFloor({ samples, seconds }: Window, limit: number): Gauge | undefined {
  const now = samples.at(-1)!.seconds;
  const floors = (isLate: boolean): number[] =>
    samples.flatMap((sample) => (sample.seconds > now - seconds / 2 === isLate ? (sample.floorBytes ?? []) : []));
  const [before, after] = [median(floors(false)), median(floors(true))];
  if (now < seconds || before === 0 || after === 0) return undefined;
  const value = (after / before - 1) * 100;
  const message = `The heap after collection rose by ${Math.round(value)}% within ${seconds} s, from ${formatBytes(before)} to ${formatBytes(after)}.`;
  return { type: 'rising-floor', value, limit, message };
}

function gaugeCollecting({ samples, seconds }: Window, limit: number): Gauge | undefined {
  const now = samples.at(-1)!.seconds;
  const span = Math.min(COLLECTING_SECONDS, seconds / 2);
  const start = samples.findLastIndex((sample) => sample.seconds <= now - span);
  if (start === -1) return undefined;
  const pauseMs = samples.slice(start + 1).reduce((sum, sample) => sum + sample.pauseMs, 0);
  const value = (pauseMs / 1000 / (now - samples[start]!.seconds)) * 100;
  return { type: 'time-collecting', value, limit, message: `${value.toFixed(1)}% of the time went into collections.` };
}

/** Those that can be read yet. */
export function readGauges(window: Window, limits: typeof DEFAULT_LIMITS): Gauge[] {
  const { heapBytes, longestPauseMs } = window.samples.at(-1)!;
  const heapPercent = (heapBytes / window.heapLimitBytes) * 100;
  const gauges: (Gauge | undefined)[] = [
    gaugeFloor(window, limits.floorPercent),
    {
      type: 'heap-near-limit',
      value: heapPercent,
      limit: limits.heapPercent,
      message: `The heap is at ${Math.round(heapPercent)}% of its limit of ${formatBytes(window.heapLimitBytes)}.`,
    },
    {
      type: 'long-pause',
      value: longestPauseMs,
      limit: limits.pauseMs,
      message: `A collection paused the process for ${Math.round(longestPauseMs)} ms.`,
    },
    gaugeCollecting(window, limits.collectingPercent),
  ];
  return gauges.filter((gauge) => gauge !== undefined);
}
