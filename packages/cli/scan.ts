import { readdirSync } from 'node:fs';
import { projectRootOf } from '../../src/platform/project-root.js';
import { parseArguments } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';
import { mergeRecords } from '../../src/report/causes/merge.js';
import { readRecords } from './report/read.js';
import { formatReport } from './report/text.js';
import { chooseRunner, type Runner } from './scan/choose-runner.js';
import { formatNextSteps } from './scan/next-steps.js';
import { installedCopy } from './scan/packages.js';
import { isRecord, openRecordFolder, type RecordFolder } from './scan/record-folder.js';
import { runSuite, type Outcome } from './scan/run-suite.js';
import { printable } from './terminal.js';

const CAVEATS = {
  passed: undefined,
  failed: 'The suite failed. What did not run, or stopped early, may have more leaks.',
  interrupted: 'The scan was interrupted. Only the test files that had ended are counted.',
};

function whyNothing({ title }: Runner, outcome: Outcome, root: string): string {
  if (outcome === 'interrupted') return 'it was interrupted before any test file had ended.';
  if (outcome === 'failed') return `${title} failed before any test file had ended. Its own output says why.`;
  const copy = installedCopy(root) ? ", and that the project's own leakproof is recent enough to have scan" : '';
  return `${title} ended, but no test file wrote a record. Check that the arguments select some tests${copy}.`;
}

function conclude(runner: Runner, outcome: Outcome, folder: RecordFolder, root: string): number {
  if (!readdirSync(folder.draft).some(isRecord))
    throw new InputError(`Nothing was scanned: ${whyNothing(runner, outcome, root)}`);
  const { records, problems } = readRecords([folder.draft]);
  const report = mergeRecords(records);
  // Before the records move, which may fail.
  console.log(`\n${formatReport(report)}`);
  const otherRecords = folder.keep();
  const hasLeaks = report.causes.length > 0;
  const steps = { runner, directory: folder.directory, otherRecords, hasLeaks, isInstalled: !!installedCopy(root) };
  console.log(`\n${[CAVEATS[outcome], formatNextSteps(steps)].filter(Boolean).join('\n\n')}`);
  for (const problem of problems)
    console.error(printable(`leakproof: ${problem.replace(folder.draft, () => folder.directory)}`));
  if (outcome !== 'passed') return EXIT.failed;
  return problems.length > 0 ? EXIT.badInput : EXIT.fine;
}

export const scan: Command = {
  summary: "Run the project's Vitest or Jest suite once, and list its leaks by cause",
  help: `Usage: leakproof scan [options] [-- runner arguments]

Runs the project's own Vitest or Jest once, with detection added in warn mode. It edits no file,
and no test fails for a leak. What follows -- goes to the runner as it is.

Options:
  --runner <name>     vitest or jest, where the project has both
  --report-dir <dir>  Where the records go (default: LEAKPROOF_REPORT_DIR, or else
                      node_modules/.cache/leakproof-scan)

Exit codes: 0 the suite passed, whatever it leaks; 1 it failed or was interrupted;
2 bad usage, or nothing was scanned.`,

  async run(args) {
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    const { values } = parseOwnArguments(args.slice(0, end));
    const root = projectRootOf(process.cwd());
    const runner = chooseRunner(root, values.runner as string | undefined);
    const given = (values['report-dir'] as string | undefined) ?? (process.env.LEAKPROOF_REPORT_DIR || undefined);
    const folder = openRecordFolder(root, given);
    try {
      return conclude(runner, await runSuite(runner, args.slice(end + 1), folder.draft), folder, root);
    } finally {
      folder.close();
    }
  },
};

function parseOwnArguments(args: string[]): ReturnType<typeof parseArguments> {
  try {
    const parsed = parseArguments(args, { runner: { type: 'string' }, 'report-dir': { type: 'string' } });
    if (parsed.positionals.length > 0) throw new InputError(`Unexpected argument "${parsed.positionals[0]}".`);
    return parsed;
  } catch (error) {
    if (!(error instanceof InputError) || !/^Un(known|expected)/.test(error.message)) throw error;
    throw new InputError(`${error.message} Arguments for the runner go after "--".`);
  }
}
