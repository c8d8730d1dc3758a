import { appendFileSync, statSync } from 'node:fs';
import { printable } from '../../../src/core/printable.js';
import { cannotWrite } from '../output.js';
import type { Cause, Report } from '../../../src/output/causes/report.js';
import { clip, detailsOf, plural, reachOf, splitCauses, summaryOf } from '../../../src/output/causes/wording.js';

/** GitHub drops the whole of a step's summary when it is larger. */
const MOST_BYTES = 1024 * 1024;
const ROOM_FOR_LAST_LINE = 200;
const LONGEST_LINE = 1000;
const MOST_PROBLEMS_SHOWN = 20;

/** All of the user's text goes here. An indented block has no markup, and no closing mark that a title could imitate. */
const codeBlock = (lines: string[]): string =>
  lines.map((line) => `    ${clip(printable(line), LONGEST_LINE)}\n`).join('');

const entry = (label: string, cause: Cause, index: number): string =>
  `\n### ${label} ${index + 1}: ${reachOf(cause)}\n\n${codeBlock([cause.description, ...detailsOf(cause)])}`;

function warning(problems: string[]): string {
  if (problems.length === 0) return '';
  const headline = `**This report is incomplete: ${plural(problems.length, 'problem')} with the records.**`;
  return `\n${headline}\n\n${codeBlock(problems.slice(0, MOST_PROBLEMS_SHOWN))}`;
}

function toMarkdown(report: Report, problems: string[], room: number): string {
  const { fresh, notes, known } = splitCauses(report);
  const entries = [
    ...fresh.map((cause, index) => entry('Cause', cause, index)),
    ...notes.map((cause, index) => entry('Note', cause, index)),
    ...known.map((cause, index) => entry('Known cause', cause, index)),
  ];
  const head = `\n## leakproof\n\n${summaryOf(report)}\n${warning(problems)}`;
  let left = room - ROOM_FOR_LAST_LINE - Buffer.byteLength(head);
  if (left < 0) return '';
  const fitting = entries.filter((text) => (left -= Buffer.byteLength(text)) >= 0);
  const hidden = entries.length - fitting.length;
  const tail = hidden > 0 ? `\nThere is no room here for ${plural(hidden, 'more cause')}. See the step's log.\n` : '';
  return `${head}${fitting.join('')}${tail}`;
}

/** Adds to what the step has written so far. Outside GitHub Actions it does nothing. */
export function appendJobSummary(report: Report, problems: string[]): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (!file) return;
  try {
    const used = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    const markdown = toMarkdown(report, problems, MOST_BYTES - used);
    if (markdown) appendFileSync(file, markdown);
    else console.error("leakproof: This step's job summary is full, so the report was not added to it.");
  } catch (error) {
    throw cannotWrite(`GITHUB_STEP_SUMMARY, ${file}`, error);
  }
}
