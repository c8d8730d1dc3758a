import { printable } from '../../../src/core/printable.js';
import { bold } from '../terminal.js';
import type { Cause, Report } from '../../../src/output/causes/report.js';
import { detailsOf, placeOf, plural, reachOf, splitCauses, summaryOf } from '../../../src/output/causes/wording.js';
import { listRulePages } from '../../../src/output/rule-pages.js';

const MOST_IN_FULL = 10;

const rank = (index: number): string => `${String(index + 1).padStart(3)}. `;

function inFull(cause: Cause, index: number): string {
  const details = detailsOf(cause).map((detail) => printable(`     ${detail}`));
  return [bold(printable(`${rank(index)}${cause.description}`)), ...details].join('\n');
}

const inBrief = (cause: Cause, index: number): string =>
  printable(`${rank(index)}${reachOf(cause)}: ${cause.description} (${placeOf(cause)})`);

/** The first `fullCount` causes get a paragraph each, and the others up to `shownCount` a line. */
function section(title: string, causes: Cause[], fullCount: number, shownCount: number): string[] {
  if (causes.length === 0) return [];
  const shown = causes.slice(0, shownCount);
  const lines = shown.slice(fullCount).map((cause, index) => inBrief(cause, fullCount + index));
  if (causes.length > shown.length) lines.push(`     and ${plural(causes.length - shown.length, 'more cause')}`);
  return [bold(title), ...shown.slice(0, fullCount).map(inFull), lines.join('\n')].filter(Boolean);
}

/**
 * With `top`, each list shows that many causes, all in full. Without it, every cause has at least a line. `remarks` go
 * ahead of the totals.
 */
export function formatReport(report: Report, top?: number, remarks: string[] = []): string {
  const { fresh, notes, known } = splitCauses(report);
  return [
    ...section('Leaks by cause, the most harmful first', fresh, top ?? MOST_IN_FULL, top ?? Infinity),
    ...section('Notes, which fail nothing', notes, top ?? MOST_IN_FULL, top ?? Infinity),
    ...section('Known leaks, listed in the baseline', known, top ?? 0, top ?? Infinity),
    listRulePages([...fresh, ...notes])
      .map(printable)
      .join('\n'),
    ...remarks,
    bold(summaryOf(report)),
  ]
    .filter(Boolean)
    .join('\n\n');
}
