// What the text and the page both say.
import { formatCount } from '../../../src/model/units.js';
import type { SoakReport } from '../types.js';

export function headlineOf({ verdict, findings }: SoakReport): string {
  if (verdict === 'leaks') return `${findings.length} ${findings.length === 1 ? 'leak' : 'leaks'} under load`;
  return verdict === 'sound' ? 'No leaks under load' : 'Could not tell';
}

export const totalsOf = ({ totals }: SoakReport): { label: string; value: string }[] => [
  { label: 'Measured', value: `${Math.round(totals.seconds)} s` },
  { label: 'Requests', value: formatCount(totals.requests) },
  { label: 'Errors', value: formatCount(totals.errors) },
  { label: 'Aborted', value: formatCount(totals.aborted) },
  { label: 'Longest pause', value: `${Math.round(totals.longestPauseMs)} ms` },
];
