import type { Tally } from '../load/tally.js';
import type { SoakReport } from '../types.js';

function warmupOf(series: SoakReport['series'], { requests, errors, aborted }: Tally): SoakReport['warmup'] {
  const seconds = series.findLast(({ phase }) => phase === 'warmup')?.seconds;
  return seconds === undefined && requests === 0 ? undefined : { seconds: seconds ?? 0, requests, errors, aborted };
}

/** A `reason` makes it inconclusive. */
export function toReport(
  { findings, reason, series }: Pick<SoakReport, 'findings' | 'reason' | 'series'>,
  { requests, errors, aborted }: Tally,
  warmup: Tally,
): SoakReport {
  const underLoad = series.filter(({ phase }) => phase === 'load');
  const start = series.find(({ phase }) => phase === 'baseline')?.seconds ?? 0;
  const seconds = Number(((underLoad.at(-1)?.seconds ?? start) - start).toFixed(2));
  const longestPauseMs = Math.max(0, ...underLoad.map((sample) => sample.longestPauseMs));
  const verdict = reason === undefined ? (findings.length > 0 ? 'leaks' : 'sound') : 'inconclusive';
  return {
    format: 'leakproof-soak',
    formatVersion: 1,
    passed: verdict === 'sound',
    verdict,
    reason,
    findings,
    totals: { seconds, requests, errors, aborted, longestPauseMs },
    warmup: warmupOf(series, warmup),
    series,
  };
}
