import { readdirSync } from 'node:fs';
import { SCAN_FOLDER, type FileRecord } from '../../src/core/record.js';
import { mergeRecords } from '../../src/output/causes/merge.js';
import { printable } from '../../src/core/printable.js';
import { maskText } from '../../src/host/secrets/mask.js';
import { EXIT, type Command } from './command.js';
import { seenFrom } from './report/place.js';
import { readRecords } from './report/read.js';
import { formatReport } from './report/text.js';
import { describeGaps, howToWatch, isBlind, whyUnwatched } from './scan/blind-spots.js';
import { formatNextSteps } from './scan/next-steps.js';
import { readOptions } from './scan/options.js';
import { installedCopy } from './scan/packages.js';
import { isRecord, openRecordFolder, type RecordFolder } from './scan/record-folder.js';
import { runSuites, type SuiteResult } from './scan/run-suites.js';
import type { Plan } from './scan/suite.js';

const wasInterrupted = (results: SuiteResult[]): boolean => results.at(-1)?.outcome === 'interrupted';

function caveatsOf({ passedOver }: Plan, results: SuiteResult[], records: FileRecord[]): string[] {
  const disabled = new Set(records.flatMap((record) => record.disabled ?? []));
  const failed = results.filter(({ outcome }) => outcome === 'failed');
  const names = failed.flatMap(({ suite }) => suite.name ?? []).join(', ');
  return [
    failed.length > 0 &&
      `The suite failed${names && ` in ${names}`}. What did not run, or stopped early, may have more leaks.`,
    wasInterrupted(results) && 'The scan was interrupted. Only the test files that had ended are counted.',
    ...[...disabled].map((name) => `The ${name} detector is disabled, so the leaks that it finds are not counted.`),
    ...describeGaps(results),
    passedOver.length > 0 && `Not scanned, since they use neither Vitest nor Jest: ${passedOver.join(', ')}.`,
  ].flatMap((caveat) => (caveat ? printable(caveat) : []));
}

const complain = (lines: string[]): void =>
  console.error(`leakproof: ${lines.map(maskText).map(printable).join('\n')}`);

function whyNothing({ problems }: Plan, results: SuiteResult[]): string[] {
  if (wasInterrupted(results)) return ['it was interrupted before any test file had ended.'];
  const telling = results.find(({ outcome }) => outcome === 'failed') ?? results.find(isBlind) ?? results[0];
  if (!telling) return [problems.join(' ')];
  return [whyUnwatched(telling), ...howToWatch(telling), ...problems];
}

function conclude(plan: Plan, results: SuiteResult[], folder: RecordFolder, root: string): number {
  const found = readdirSync(folder.draft).some(isRecord) ? readRecords([folder.draft]) : undefined;
  const report = mergeRecords(seenFrom(root, found?.records ?? []));
  if (!found || report.files.length + report.causes.length === 0) {
    const [reason, ...more] = whyNothing(plan, results);
    complain([`Nothing was scanned: ${reason}`, ...more]);
    return EXIT.badInput;
  }
  // Before the records move, which may fail.
  console.log(`\n${formatReport(report)}`);
  const steps = {
    suites: plan.suites,
    directory: folder.directory,
    otherRecords: folder.keep(found.records),
    hasLeaks: report.totals.leaks > 0,
    isInstalled: plan.suites.every(({ directory }) => installedCopy(directory)),
  };
  console.log(`\n${[...caveatsOf(plan, results, found.records), formatNextSteps(steps)].join('\n\n')}`);
  const problems = [
    ...plan.problems.map((problem) => [problem]),
    ...results
      .filter(isBlind)
      .map((result) => [
        `${result.suite.name ?? 'The suite'} was not scanned: ${whyUnwatched(result)}`,
        ...howToWatch(result),
      ]),
    ...found.problems.map((problem) => [problem.replace(folder.draft, () => folder.directory)]),
  ];
  problems.forEach(complain);
  if (results.some(({ outcome }) => outcome !== 'passed')) return EXIT.failed;
  return problems.length > 0 ? EXIT.badInput : EXIT.fine;
}

export const scan: Command = {
  summary: "Run the project's Vitest or Jest suite once, and list its leaks by cause",
  help: `Usage: leakproof scan [options] [-- runner arguments]

Runs the project's own Vitest or Jest once, with detection added in warn mode. It edits no file,
and no test fails for a leak. It follows the arguments and variables of a plain test script, and
what follows -- goes to the runner too. At the root of a workspace, it scans each package.
An Angular project is scanned through ng test.

Options:
  --runner <name>     vitest or jest, where the project has both
  --report-dir <dir>  Where the records go (default: LEAKPROOF_REPORT_DIR, or else
                      node_modules/.cache/leakproof-scan)

Exit codes: 0 the suite passed, whatever it leaks; 1 it failed or was interrupted;
2 bad usage, or a suite could not be scanned.`,

  async run(args) {
    const { root, plan, reportDir } = readOptions(args);
    const folder = openRecordFolder(root, reportDir, SCAN_FOLDER);
    try {
      return conclude(plan, await runSuites(plan.suites, folder.draft), folder, root);
    } finally {
      folder.close();
    }
  },
};
