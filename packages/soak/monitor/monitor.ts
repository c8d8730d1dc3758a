import { clearInterval, setInterval } from 'node:timers';
import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import * as v from 'valibot';
import { warn } from '../../../src/host/built-ins/unmocked.js';
import { fields, numberIn, parse } from '../../../src/host/schema.js';
import { limitsWith } from '../limits.js';
import type { Monitor, MonitorAlert, MonitorOptions, MonitorSample } from '../types.js';
import { Sampler } from '../vitals.js';
import { DEFAULT_LIMITS, readGauges } from './alerts.js';

const SAMPLES_IN_WINDOW = { fewest: 4, most: 10_000 };

const OPTIONS = fields({
  onAlert: v.function('a function'),
  intervalSeconds: v.nullish(numberIn(0.01, 3600), 5),
  windowSeconds: v.nullish(v.unknown()),
  limits: limitsWith(DEFAULT_LIMITS),
});

/** Word of a collection comes a moment after it. What has been made since is young, and is left out. */
const readOldHeap = (): number =>
  getHeapSpaceStatistics().reduce(
    (sum, space) => sum + (space.space_name.startsWith('new_') ? 0 : space.space_used_size),
    0,
  );

/** V8's figure includes the young generation, which would put 80% of a small heap out of reach. */
function readHeapLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const mebibytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(getHeapStatistics().heap_size_limit, Number(mebibytes) * 2 ** 20 || Infinity);
}

export function monitor(options: MonitorOptions): Pick<Monitor, 'history' | 'stop'> {
  const { onAlert, intervalSeconds: interval, windowSeconds, limits } = parse(OPTIONS, options, "monitor()'s options");
  const [least, most] = [interval * SAMPLES_IN_WINDOW.fewest, interval * SAMPLES_IN_WINDOW.most];
  const seconds = parse(numberIn(least, most), windowSeconds ?? Math.min(most, Math.max(least, 600)), 'windowSeconds');

  const startedAt = process.uptime();
  const heapLimitBytes = readHeapLimit();
  const raised = new Set<MonitorAlert['type']>();
  let samples: MonitorSample[] = [];
  let floorBytes: number | null = null;
  const sampler = new Sampler(() => (floorBytes = Math.min(floorBytes ?? Infinity, readOldHeap())));

  async function raise(alert: MonitorAlert): Promise<void> {
    try {
      await onAlert(alert);
    } catch (error) {
      // A monitor must not be what ends the process.
      warn(`monitor()'s onAlert threw ${error instanceof Error ? error.name : 'a value'} for this: ${alert.message}`);
    }
  }

  const timer = setInterval(() => {
    const sample = { seconds: process.uptime() - startedAt, floorBytes, ...sampler.read() };
    floorBytes = null;
    samples = [...samples.filter((earlier) => earlier.seconds > sample.seconds - seconds), sample];
    for (const gauge of readGauges({ samples, seconds, heapLimitBytes }, limits)) {
      const wasRaised = raised.delete(gauge.type);
      if (gauge.value <= gauge.limit) continue;
      raised.add(gauge.type);
      if (!wasRaised) void raise({ ...gauge, sample });
    }
  }, interval * 1000).unref();

  return {
    history: () => samples.map((sample) => ({ ...sample })),
    stop() {
      clearInterval(timer);
      sampler.stop();
    },
  };
}
