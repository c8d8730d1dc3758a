import { readdirSync } from 'node:fs';
import { SCAN_FOLDER, type FileRecord } from '../../src/core/record.js';
import { mergeRecords } from '../../src/output/causes/merge.js';
import { printable } from '../../src/core/printable.js';
import { EXIT, InputError, type Command } from './command.js';
import { seenFrom } from './report/place.js';
import { readRecords } from './report/read.js';
import { formatReport } from './report/text.js';
import { formatNextSteps } from './scan/next-steps.js';
import { readOptions } from './scan/options.js';
import { installedCopy } from './scan/packages.js';
import { isRecord, openRecordFolder, type RecordFolder } from './scan/record-folder.js';
import { runSuites, type Outcome } from './scan/run-suites.js';
import type { Plan } from './scan/suites.js';

function caveatsOf({ suites, passedOver }: Plan, outcomes: Outcome[], records: FileRecord[]): string[] {
  const disabled = new Set(records.flatMap((record) => record.disabled ?? []));
  const failed = suites.filter((_suite, index) => outcomes[index] === 'failed');
  const names = failed.flatMap(({ name }) => name ?? []).join(', ');
  return [
    failed.length > 0 &&
      `The suite failed${names && ` in ${names}`}. What did not run, or stopped early, may have more leaks.`,
    outcomes.includes('interrupted') && 'The scan was interrupted. Only the test files that had ended are counted.',
    ...[...disabled].map((name) => `The ${name} detector is disabled, so the leaks that it finds are not counted.`),
    passedOver.length > 0 && `Not scanned, since they use neither Vitest nor Jest: ${passedOver.join(', ')}.`,
  ].flatMap((caveat) => (caveat ? printable(caveat) : []));
}

function whyNothing({ suites, problems }: Plan, outcomes: Outcome[]): string {
  if (suites.length === 0) return problems.join(' ');
  if (outcomes.includes('interrupted')) return 'it was interrupted before any test file had ended.';
  const failed = suites[outcomes.indexOf('failed')];
  if (failed) return `${failed.runner.title} failed before any test file had ended. Its own output says why.`;
  return `${suites[0]!.runner.title} ended, but no test file wrote a record. Check that the arguments select some tests.`;
}

function conclude(plan: Plan, outcomes: Outcome[], folder: RecordFolder, root: string): number {
  const found = readdirSync(folder.draft).some(isRecord) ? readRecords([folder.draft]) : undefined;
  const report = mergeRecords(seenFrom(root, found?.records ?? []));
  if (!found || report.files.length + report.causes.length === 0)
    throw new InputError(`Nothing was scanned: ${whyNothing(plan, outcomes)}`);
  // Before the records move, which may fail.
  console.log(`\n${formatReport(report)}`);
  const steps = {
    runners: plan.suites.map(({ runner }) => runner),
    directory: folder.directory,
    otherRecords: folder.keep(found.records),
    hasLeaks: report.totals.leaks > 0,
    isInstalled: plan.suites.every(({ directory }) => installedCopy(directory)),
  };
  console.log(`\n${[...caveatsOf(plan, outcomes, found.records), formatNextSteps(steps)].join('\n\n')}`);
  const problems = [
    ...plan.problems,
    ...found.problems.map((problem) => problem.replace(folder.draft, () => folder.directory)),
  ];
  for (const problem of problems) console.error(printable(`leakproof: ${problem}`));
  if (outcomes.some((outcome) => outcome !== 'passed')) return EXIT.failed;
  return problems.length > 0 ? EXIT.badInput : EXIT.fine;
}

export const scan: Command = {
  summary: "Run the project's Vitest or Jest suite once, and list its leaks by cause",
  help: `Usage: leakproof scan [options] [-- runner arguments]

Runs the project's own Vitest or Jest once, with detection added in warn mode. It edits no file,
and no test fails for a leak. It follows the arguments and variables of a plain test script, and
what follows -- goes to the runner too. At the root of a workspace, it scans each package.

Options:
  --runner <name>     vitest or jest, where the project has both
  --report-dir <dir>  Where the records go (default: LEAKPROOF_REPORT_DIR, or else
                      node_modules/.cache/leakproof-scan)

Exit codes: 0 the suite passed, whatever it leaks; 1 it failed or was interrupted;
2 bad usage, or nothing was scanned.`,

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
