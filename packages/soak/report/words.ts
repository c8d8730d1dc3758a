// What the text and the page both say.
import { formatCount } from '../../../src/core/units.js';
import type { SoakReport } from '../types.js';

export function headlineOf({ verdict, findings }: SoakReport): string {
  if (verdict === 'leaks') return `${findings.length} ${findings.length === 1 ? 'leak' : 'leaks'} under load`;
  return verdict === 'sound' ? 'No leaks under load' : 'Could not tell';
}

/** With no request measured, the warm-up is all that there is to tell of. */
const loneWarmupOf = ({ totals, warmup }: SoakReport): SoakReport['warmup'] =>
  totals.requests === 0 ? warmup : undefined;

/** Why the totals are those of the warm-up, if they are. */
export function earlyEndOf(report: SoakReport): string | undefined {
  if (!loneWarmupOf(report)) return undefined;
  if (report.series.some(({ phase }) => phase === 'load')) return 'No request was answered after the warm-up.';
  // Nothing else is a finding so early.
  const what = report.verdict === 'leaks' ? 'The pool ran dry during the warm-up, so the run' : 'The run';
  return `${what} ended before the measured load.`;
}

export function totalsOf(report: SoakReport): { label: string; value: string }[] {
  const warmup = loneWarmupOf(report);
  const { seconds, requests, errors, aborted } = warmup ?? report.totals;
  return [
    { label: warmup ? 'Warm-up' : 'Measured', value: `${Math.round(seconds)} s` },
    { label: 'Requests', value: formatCount(requests) },
    { label: 'Errors', value: formatCount(errors) },
    { label: 'Aborted', value: formatCount(aborted) },
    ...(warmup ? [] : [{ label: 'Longest pause', value: `${Math.round(report.totals.longestPauseMs)} ms` }]),
  ];
}
