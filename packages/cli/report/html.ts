import type { RecordedTest } from '../../../src/core/record.js';
import { countOf, formatCount } from '../../../src/core/units.js';
import type { Page, PageFinding, Part, Plot, TestAxis } from '../../page/page.js';
import { renderPage } from '../../page/render.js';
import type { Cause, Culprit, Report } from '../../../src/output/causes/report.js';
import { describeFailedSteps, hasOnlyPaths, plural, someOf, splitCauses } from '../../../src/output/causes/wording.js';

const leaksOf = ({ culprits }: Cause): Culprit[] => culprits.filter(({ status }) => status !== 'noted');

function verdictOf(report: Report): Page['verdict'] {
  const { totals } = report;
  const { fresh, notes } = splitCauses(report);
  if (fresh.length > 0) {
    const hasFailed = fresh.some(({ culprits }) => culprits.some(({ status }) => status === 'failed'));
    return {
      tone: hasFailed ? 'bad' : 'warning',
      headline: `${plural(fresh.length, 'cause')} of ${totals.knownLeaks > 0 ? 'new leaks' : 'leaks'}`,
      detail: hasFailed ? 'Leaks failed this run.' : 'They are warnings, and failed no test.',
    };
  }
  if (totals.knownLeaks > 0)
    return { tone: 'good', headline: 'No new leaks', detail: 'The baseline lists every leak.' };
  if (totals.tests === 0) return { tone: 'warning', headline: 'No tests ran', detail: 'Nothing was checked.' };
  if (notes.length > 0) return { tone: 'good', headline: 'No leaks', detail: 'The notes below fail nothing.' };
  return { tone: 'good', headline: 'No leaks', detail: 'Every test released what it opened.' };
}

function toPageFinding(cause: Cause): PageFinding {
  const leaks = countOf(leaksOf(cause));
  const seen = cause.count === 1 ? 'seen once' : `seen ${plural(cause.count, 'time')}`;
  return { ...cause, failsAt: someOf(describeFailedSteps(cause)), amount: leaks > 0 ? plural(leaks, 'leak') : seen };
}

function partsOf(report: Report): Part[] {
  const { fresh, notes, known } = splitCauses(report);
  const part = (title: string, what: string, causes: Cause[]): Part => ({
    title,
    caption: `${what}, most harmful first.`,
    findings: causes.map(toPageFinding),
  });
  return [
    part('To fix', plural(fresh.length, 'cause'), fresh),
    part('Notes', 'Findings that fail nothing', notes),
    part('Known leaks', 'In the baseline', known),
  ];
}

function axisOf({ causes, files }: Report): TestAxis {
  const keyOf = (...parts: unknown[]): string => JSON.stringify(parts);
  const blamed = new Set(causes.flatMap(leaksOf).map(({ project, file, test }) => keyOf(project, file, test)));
  const keys = files.flatMap(({ project, file, tests }) => tests.map(({ title }) => keyOf(project, file, title)));
  return {
    files: files.map(({ project, file, tests }) => ({ project, file, titles: tests.map(({ title }) => title) })),
    leaking: keys.flatMap((key, index) => (blamed.has(key) ? index : [])),
  };
}

function plotsOf(tests: RecordedTest[]): Plot[] {
  const line = (label: string, read: (test: RecordedTest) => number | null) => ({ label, values: tests.map(read) });
  return [
    {
      title: 'Memory',
      unit: 'bytes',
      series: [line('heap', (test) => test.heapBytes), line('buffers', (test) => test.bufferBytes)],
      whenEmpty: 'Memory was not measured.',
    },
    {
      title: 'Descriptors and handles',
      unit: 'count',
      series: [line('descriptors', (test) => test.descriptors), line('handles', (test) => test.handles)],
      whenEmpty: 'None were counted.',
    },
    {
      title: 'Pool connections',
      unit: 'count',
      series: [
        line('total', ({ pool }) => pool.total),
        line('idle', ({ pool }) => pool.idle),
        line('waiting', ({ pool }) => pool.waiting),
      ],
      whenEmpty: 'No pool had a connection after any test.',
    },
  ];
}

export function reportToHtml(report: Report): string {
  const { files, tests, leakingTests, leaks, knownLeaks } = report.totals;
  const tried = hasOnlyPaths(report)
    ? { 'Failure paths': tests, 'Leaking paths': leakingTests }
    : { Files: files, Tests: tests, 'Leaking tests': leakingTests };
  const totals = { ...tried, Leaks: leaks, 'Known leaks': knownLeaks };
  return renderPage({
    title: 'leakproof report',
    verdict: verdictOf(report),
    totals: Object.entries(totals).map(([label, value]) => ({ label, value: formatCount(value) })),
    parts: partsOf(report),
    whenNoFindings: tests > 0 ? 'Nothing leaked, so there is nothing to fix.' : 'The records hold no test that ran.',
    axis: axisOf(report),
    caption: 'Read after each test, with the files in order of path. The heap includes garbage.',
    plots: plotsOf(report.files.flatMap((file) => file.tests)),
  });
}
