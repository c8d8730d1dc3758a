import { printable } from '../../../src/core/printable.js';
import { formatBytes, formatCount } from '../../../src/core/units.js';
import type { SoakFinding, SoakReport, SoakSample } from '../types.js';
import { earlyEndOf, headlineOf, totalsOf } from './words.js';

function linesOf({ summary, description, source, library, heldBy, fix }: SoakFinding): string[] {
  const details = [
    description + (library ? `, through ${library}` : ''),
    ...(source?.code ? [`> ${source.line} | ${source.code}`] : []),
    ...(heldBy
      ?.split('\n')
      .slice(1)
      .map((holder) => `also ${holder}`) ?? []),
    fix,
  ];
  return ['', `  ${summary}`, ...details.map((detail) => `    ${detail}`)];
}

export function soakToText(report: SoakReport): string {
  const totals = totalsOf(report).map(({ label, value }) => `${label}: ${value}`);
  const earlyEnd = earlyEndOf(report);
  const lines = [
    headlineOf(report),
    ...(report.reason?.split('\n') ?? []),
    ...report.findings.flatMap(linesOf),
    '',
    ...(earlyEnd ? [earlyEnd] : []),
    totals.join('   '),
  ];
  return lines.map(printable).join('\n');
}

export function formatProgress({
  seconds,
  phase,
  requests,
  errors,
  heapBytes,
  descriptors,
  timers,
  pool,
}: SoakSample): string {
  return [
    `${Math.round(seconds)} s`.padStart(6),
    phase.padEnd(8),
    `${formatCount(requests)} requests`,
    `${formatCount(errors)} errors`,
    `heap ${formatBytes(heapBytes)}`,
    ...(descriptors === null ? [] : [`fds ${descriptors}`]),
    `timers ${timers}`,
    ...(pool.total > 0 ? [`pool ${pool.total - pool.idle}/${pool.total}`] : []),
  ].join('  ');
}
