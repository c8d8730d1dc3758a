// The block with which a run ends.
import { describeDisabled } from '../../core/disabled.js';
import { hasTrait } from '../../core/kinds.js';
import { printable } from '../../core/printable.js';
import type { FileResult } from '../../core/run.js';
import type { RunnerName } from '../../core/runner-versions.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { projectRootOf } from '../../host/project/project-root.js';
import { leakproofCommand, scanThenBaseline } from '../commands.js';
import { displayPath } from '../../host/files/paths.js';
import { listRulePages } from '../rule-pages.js';
import { causesOf } from './merge.js';
import type { Cause } from './report.js';
import { placeOf, plural, reachOf, someCulprits, splitCauses } from './wording.js';

const MOST_CAUSES_SHOWN = 10;
const MOST_FILES_NAMED = 10;

/** No test has shown such a cause, so the summary must. */
const isOfRun = ({ kind, culprits }: Cause): boolean =>
  hasTrait(kind, 'of the run') || culprits.some(({ isMainProcess }) => isMainProcess);

function linesOf(cause: Cause, index: number): string[] {
  const { kind, description, heldBy, fix } = cause;
  const culprits = cause.culprits.filter(({ status }) => status !== 'known');
  const reach = hasTrait(kind, 'of the run') ? '' : `, in ${reachOf({ culprits })}`;
  // Work fails no test, and what it goes on to print names none.
  const starters = kind === 'work' ? someCulprits({ culprits }).map((culprit) => `  - ${culprit}`) : [];
  const details = [`${placeOf(cause)}${reach}`, ...starters, heldBy, fix].flatMap((line) =>
    line ? `     ${line}` : [],
  );
  return [`${String(index + 1).padStart(3)}. ${description}`, ...details];
}

function section(title: string, causes: Cause[], runner: RunnerName): string[] {
  if (causes.length === 0) return [];
  const shown = causes.filter((cause, index) => index < MOST_CAUSES_SHOWN || isOfRun(cause));
  const hidden = causes.length - shown.length;
  const more = `     and ${plural(hidden, 'more cause')}. \`${leakproofCommand()} scan --runner ${runner}\` lists them all.`;
  return [title, ...shown.flatMap(linesOf), ...(hidden > 0 ? [more] : [])];
}

/** What is the reader's own comes before a library's, and what has a line before what has none. */
const rankOfNote = ({ kind, library, source, rule }: Cause): number =>
  2 * Number(hasTrait(kind, 'housekeeping') && rule !== 'unreferenced-pile') + Number(!source && !library);

/** One line, with the note that is most likely to be of use. */
export function describeNotes(notes: Cause[], runner: RunnerName, lead: string): string {
  const note = notes.toSorted((a, b) => rankOfNote(a) - rankOfNote(b))[0]!;
  // Work fails no test, and what it goes on to print names none.
  const starter = note.kind === 'work' ? `, started by ${someCulprits(note)[0]}` : '';
  const place = note.library && note.source?.file.includes('node_modules/') ? `in ${note.library}` : placeOf(note);
  const example = `${notes.length > 1 ? ', such as' : ':'} ${note.description} (${place})${starter}`;
  return printable(`${lead}${example}. \`${leakproofCommand()} scan --runner ${runner}\` tells more.`);
}

function describeFixed(results: FileResult[], runner: RunnerName): string[] {
  const count = results.reduce((sum, { fixed }) => sum + fixed, 0);
  if (count === 0) return [];
  const entries = count === 1 ? '1 baseline entry is' : `${count} baseline entries are`;
  const commands = scanThenBaseline(projectRootOf(workingDirectory), runner, [], '--prune-only');
  return [`${entries} now fixed. To remove what is fixed, run:`, ...commands.map((command) => `  ${command}`)];
}

/** `files` are absolute. */
function describeUnwatched(files: string[]): string[] {
  if (files.length === 0) return [];
  const names = files.map(displayPath).sort();
  const hidden = names.splice(MOST_FILES_NAMED).length;
  return [
    `${plural(files.length, 'file')} ran unwatched, as happens in a browser, under a custom runner or in a project without the entry:`,
    ...[...names, ...(hidden > 0 ? [`and ${hidden} more`] : [])].map((name) => `  ${name}`),
  ];
}

export function describeUnwatchedChildren(results: FileResult[]): string {
  const [first, ...others] = new Set(results.flatMap(({ unwatchedChildren = [] }) => unwatchedChildren).sort());
  if (!first) return '';
  const more = others.length > 0 ? ` and ${plural(others.length, 'other line')}` : '';
  return printable(
    `The Node process from ${first}${more} was not watched. ` +
      'For that it needs the option children: true, and must inherit NODE_OPTIONS. children: false accepts this.',
  );
}

function describeAllDisabled(results: FileResult[]): string[] {
  const all = results.flatMap(({ disabled = [] }) => disabled).toSorted((a, b) => Number(a.fails) - Number(b.fails));
  return [...new Map(all.map((each) => [each.name, each])).values()].map(
    (each) =>
      describeDisabled(each).replace('the', 'The') +
      (each.fails ? ` The run fails, unless you set kinds: { ${each.kind}: 'off' }.` : ''),
  );
}

/** Empty for a clean run. */
export function formatSummary(
  results: FileResult[],
  unwatched: string[],
  runFails: boolean,
  runner: RunnerName,
): string {
  if (
    unwatched.length === 0 &&
    results.every(({ findings, fixed, disabled }) => findings.length + fixed === 0 && !disabled)
  )
    return '';
  const { fresh, notes: allNotes } = splitCauses({ causes: causesOf(results) });
  const notes = allNotes.filter(({ kind }) => !hasTrait(kind, 'silent'));
  const outcome = runFails ? ' The run fails.' : '';
  const counted = `${plural(notes.length, 'note')}, which ${notes.length === 1 ? 'fails' : 'fail'} nothing`;
  const parts = [
    section(`${plural(fresh.length, 'cause')} of leaks, the most harmful first.${outcome}`, fresh, runner),
    notes.length > 0 ? [describeNotes(notes, runner, counted)] : [],
    describeFixed(results, runner),
    describeUnwatched(unwatched),
    describeAllDisabled(results),
    listRulePages(fresh),
  ];
  return parts.flatMap((lines) => lines.map(printable).join('\n') || []).join('\n\n');
}
