import { formatBytes, formatCount } from '../../../core/units.js';
import type { Measurement } from './measure.js';
import { FEWEST_CALLS } from './plan.js';

/** When time cuts the calls short, this many still let a cache of 1,000 entries fill. */
export const CALLS_THAT_FILL_A_CACHE = 5000;

type GrowthVerdict = { is: 'steady' } | { is: 'growing'; bytesPerCall: number } | { is: 'inconclusive'; why: string };

const MORE_TIME = "Raise the timeLimit option and the test's time-out";

/** Growth past `heapLimit` is a leak after any number of calls: it would fail the test as a cache, too. */
export function verdictOn({ endedBy, trend }: Measurement, calls: number, heapLimit: number): GrowthVerdict {
  const count = `${formatCount(calls)} ${calls === 1 ? 'call' : 'calls'}`;
  const inconclusive = (why: string): GrowthVerdict => ({ is: 'inconclusive', why });
  if (!trend && endedBy === 'memory')
    return inconclusive(`${count} kept too much memory to go on. Give each call less data.`);
  if (!trend || (endedBy === 'time' && calls < FEWEST_CALLS))
    return inconclusive(`there was time for only ${count}. ${MORE_TIME}, or make the function faster.`);

  const { shape, bytesPerCall } = trend;
  if (shape === 'steady') return { is: 'steady' };
  const growth = `memory grew by ${formatBytes(bytesPerCall)} per call over ${count}`;
  const advice = endedBy === 'time' ? `${MORE_TIME}.` : 'Raise the calls option.';
  if (shape === 'uneven') return inconclusive(`memory both rose and fell over ${count}. ${advice}`);
  if (shape === 'faint') return inconclusive(`${growth}, which is too little to tell from noise. ${advice}`);
  if (endedBy === 'time' && calls < CALLS_THAT_FILL_A_CACHE && bytesPerCall * calls < heapLimit) {
    return inconclusive(
      `${growth}, which may be a cache that is still filling. ${MORE_TIME}, or pass { calls: ${calls} } if that is five times what any cache holds.`,
    );
  }
  return { is: 'growing', bytesPerCall };
}
