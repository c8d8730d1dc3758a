// The phrases that the run's summary and the terminal and GitHub formats share. None of them is escaped.
import { byHarm } from '../../core/kinds.js';
import { describeStep } from '../../core/steps.js';
import { formatCount } from '../../core/units.js';
import { FAILURE_PATHS } from '../../baseline/baseline.js';
import type { Cause, Culprit, Report } from './report.js';

const MOST_CULPRITS_SHOWN = 3;
const MOST_STEPS_SHOWN = 5;

export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** The first few lines, and how many more there are. */
export function someOf(lines: string[]): string[] {
  const hidden = lines.length - MOST_STEPS_SHOWN;
  return hidden > 1 ? [...lines.slice(0, MOST_STEPS_SHOWN), `and ${formatCount(hidden)} more`] : lines;
}

const isOfPaths = ({ file }: { file: string }): boolean => file.endsWith(FAILURE_PATHS);

export const hasOnlyPaths = ({ files }: Report): boolean => files.length > 0 && files.every(isOfPaths);

export const describeFailedSteps = ({ failedSteps = [] }: Pick<Cause, 'failedSteps'>): string[] => [
  ...new Set(failedSteps.map((step) => `${describeStep(step)}${step.test ? `, in ${step.test}` : ''}`)),
];

const isKnown = ({ status }: Culprit): boolean => status === 'known';

/**
 * A cause is known only when the baseline lists every one of its leaks, and a note only when none is more than that.
 * Each list has the most harmful first.
 */
export function splitCauses(report: Pick<Report, 'causes'>): Record<'fresh' | 'notes' | 'known', Cause[]> {
  const causes = report.causes.toSorted(byHarm);
  const isFresh = ({ culprits }: Cause): boolean =>
    culprits.some(({ status }) => status === 'failed' || status === 'warned');
  return {
    fresh: causes.filter(isFresh),
    notes: causes.filter((cause) => !isFresh(cause) && !cause.culprits.every(isKnown)),
    known: causes.filter(({ culprits }) => culprits.every(isKnown)),
  };
}

export function summaryOf(report: Report): string {
  const { files, tests, leakingTests, leaks, knownLeaks } = report.totals;
  const causes = report.causes.filter(({ culprits }) => culprits.some(({ status }) => status !== 'noted'));
  const suite = `${plural(tests, 'test')} in ${plural(files, 'file')}`;
  const isPaths = hasOnlyPaths(report);
  const tried = `Tried ${plural(tests, 'failure path')}`;
  if (causes.length === 0)
    return isPaths ? `${tried}, and none leaked.` : `No leaks in ${plural(tests, 'test')} of ${plural(files, 'file')}.`;
  const leaking = isPaths ? `${tried}, and ${formatCount(leakingTests)}` : `${formatCount(leakingTests)} of ${suite}`;
  const found = `${plural(leaks, 'leak')} from ${plural(causes.length, 'cause')}. ${leaking} leaked.`;
  if (knownLeaks === 0) return found;
  const fresh = leaks === knownLeaks ? 'No new leaks' : plural(leaks - knownLeaks, 'new leak');
  return `${found} ${fresh}; the baseline lists ${formatCount(knownLeaks)}.`;
}

/** Such as `12 tests and 1 file`. */
export function reachOf({ culprits, failedSteps }: Pick<Cause, 'culprits' | 'failedSteps'>): string {
  const inFiles = culprits.filter((culprit) => !culprit.isMainProcess && !isOfPaths(culprit));
  const paths = describeFailedSteps({ failedSteps }).length;
  const blamed = new Map(inFiles.map(({ file, project, test }) => [JSON.stringify([file, project, test]), test]));
  const files = [...blamed.values()].filter((test) => test === null).length;
  const tests = blamed.size - files;
  return [
    tests > 0 && plural(tests, 'test'),
    files > 0 && plural(files, 'file'),
    paths > 0 && plural(paths, 'failure path'),
    culprits.some(({ isMainProcess }) => isMainProcess) && 'the main process',
  ]
    .filter(Boolean)
    .join(' and ');
}

export function placeOf({ source, library }: Cause): string {
  const line = source ? `${source.file}:${source.line}:${source.column}` : 'line unknown';
  return library ? `${line}, through ${library}` : line;
}

function nameOf(culprit: Culprit): string {
  const { file, project, test, count, isMainProcess } = culprit;
  const notes = [
    test === null && !isMainProcess && 'the file itself',
    count > 1 && plural(count, 'leak'),
    isKnown(culprit) && 'known',
  ];
  const note = notes.filter(Boolean).join(', ');
  return `${project ? `[${project}] ` : ''}${file}${test === null ? '' : ` > ${test}`}${note && ` (${note})`}`;
}

/** A few of the culprits, new ones first, and how many more there are. */
export function someCulprits({ culprits }: Pick<Cause, 'culprits'>): string[] {
  const shown = [...culprits.filter((culprit) => !isKnown(culprit)), ...culprits.filter(isKnown)];
  const hidden = shown.splice(MOST_CULPRITS_SHOWN);
  const known = hidden.filter(isKnown).length;
  const more = `and ${formatCount(hidden.length)} more${known > 0 ? ` (${formatCount(known)} known)` : ''}`;
  return [...shown.map(nameOf), ...(hidden.length > 0 ? [more] : [])];
}

/** The lines that follow a cause's description. */
export function detailsOf(cause: Cause): string[] {
  const { source, heldBy, fix, count } = cause;
  return [
    placeOf(cause),
    source?.code && `  > ${source.line} | ${source.code}`,
    heldBy,
    fix,
    `${plural(count, 'leak')} in ${reachOf(cause)}:`,
    ...[
      ...someCulprits({ culprits: cause.culprits.filter((culprit) => !isOfPaths(culprit)) }),
      ...someOf(describeFailedSteps(cause).map((step) => `when this fails: ${step}`)),
    ].map((line) => `  - ${line}`),
  ].flatMap((line) => line || []);
}

export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;
