import type { LineCount } from '../../src/core/census.js';
import type { Reading } from './protocol.js';
import type { SoakSample, Vitals } from './types.js';

/** A sample, with what the verdict needs beyond what is reported. */
export interface Observation extends Pick<Reading, 'lines' | 'starvingLine'> {
  sample: SoakSample;
  /** The heap and Buffers, without compiled code. */
  liveBytes: number;
}

/** Sums the readings of the server's processes. */
export function toObservation(
  readings: Reading[],
  progress: Pick<SoakSample, 'seconds' | 'phase' | 'requests' | 'errors'>,
): Observation {
  const sum = (valueOf: (reading: Reading) => number): number =>
    readings.reduce((total, one) => total + valueOf(one), 0);
  const vital = (name: keyof Vitals): number => sum(({ vitals }) => vitals[name] ?? 0);
  const hasList = readings.every(({ vitals }) => vitals.descriptors !== null);
  const lines: Record<string, LineCount> = {};
  for (const [line, { kind, open, aged }] of readings.flatMap((reading) => Object.entries(reading.lines)))
    lines[line] = { kind, open: open + (lines[line]?.open ?? 0), aged: aged + (lines[line]?.aged ?? 0) };

  const sample: SoakSample = {
    ...progress,
    heapBytes: vital('heapBytes'),
    bufferBytes: vital('bufferBytes'),
    rssBytes: vital('rssBytes'),
    descriptors: hasList ? vital('descriptors') : null,
    sockets: hasList ? vital('sockets') : null,
    timers: vital('timers'),
    listeners: Object.values(lines).reduce((total, { kind, open }) => total + (kind === 'listener' ? open : 0), 0),
    childProcesses: vital('childProcesses'),
    pool: {
      total: sum(({ pool }) => pool.total),
      idle: sum(({ pool }) => pool.idle),
      waiting: sum(({ pool }) => pool.waiting),
    },
    pauseMs: Number(vital('pauseMs').toFixed(1)),
    longestPauseMs: Number(Math.max(...readings.map(({ vitals }) => vitals.longestPauseMs)).toFixed(1)),
  };
  const liveBytes = sample.heapBytes + sample.bufferBytes - sum(({ codeBytes }) => codeBytes);
  return { sample, liveBytes, lines, starvingLine: readings.find(({ starvingLine }) => starvingLine)?.starvingLine };
}
