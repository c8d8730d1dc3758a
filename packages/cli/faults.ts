import path from 'node:path';
import { FAULTS_FOLDER } from '../../src/core/faults-run.js';
import { groupBy } from '../../src/core/group-by.js';
import { printable } from '../../src/core/printable.js';
import type { FileRecord } from '../../src/core/record.js';
import { describeStep, describeUnseen, UNTRIED } from '../../src/core/steps.js';
import { writeAtomically } from '../../src/host/files/atomic-write.js';
import { folderWith } from '../../src/host/project/project-root.js';
import { maskText } from '../../src/host/secrets/mask.js';
import { BASELINE_FILE } from '../../src/baseline/baseline.js';
import { mergeRecords } from '../../src/output/causes/merge.js';
import { plural, someOf } from '../../src/output/causes/wording.js';
import { leakproofCommand } from '../../src/output/commands.js';
import { recordNameOf } from '../../src/output/records/record-id.js';
import { loadBaseline } from './baseline/load.js';
import { EXIT, InputError, type Command } from './command.js';
import { toRecord } from './faults/record.js';
import { SuiteTrial } from './faults/try-suite.js';
import { seenFrom } from './report/place.js';
import { formatReport } from './report/text.js';
import { asArgument } from './scan/next-steps.js';
import { readOptions } from './scan/options.js';
import { openRecordFolder, type RecordFolder } from './scan/record-folder.js';
import { announce, Launcher } from './scan/run-suites.js';
import type { Plan } from './scan/suite.js';

const MOST_LINES_OF_RUNNER = 60;

/** Each is a reason why it could not tell, as lines. */
function doubtsOf({ suite, outcome, tests, paths, disabled, unseen }: SuiteTrial): string[][] {
  const untried = groupBy(paths, ({ state }) => state);
  return [
    outcome === 'interrupted' && ['It was interrupted.'],
    outcome === 'failed' && [
      `${suite.name ?? 'The suite'} fails with no step failing, so it may have steps that were not listed.`,
    ],
    outcome === 'passed' && tests === 0 && !suite.name && ['No test ran. Check that the arguments select some.'],
    ...[...disabled].map((name) => [`The ${name} detector is disabled.`]),
    ...unseen.map((layer) => [describeUnseen(layer)]),
    ...Object.entries(UNTRIED).map(([state, words]) => {
      const own = untried.get(state as keyof typeof UNTRIED);
      const steps = own?.map((each) => `${describeStep(each)}, in "${each.route.test.title}"`);
      return steps && [`${plural(steps.length, 'failure path')} ${words}`, ...someOf(steps).map((line) => `  ${line}`)];
    }),
  ].flatMap((doubt) => (doubt ? [doubt] : []));
}

function conclude(
  plan: Plan,
  results: SuiteTrial[],
  records: FileRecord[],
  folder: RecordFolder,
  root: string,
): number {
  const report = mergeRecords(seenFrom(root, records));
  const isLeaking = records.some(({ findings }) => findings.some(({ status }) => status === 'failed'));
  const doubts = [...plan.problems.map((problem) => [problem]), ...results.flatMap(doubtsOf)];
  if (results.some(({ tests }) => tests > 0) && results.every(({ paths }) => paths.length === 0))
    doubts.push([
      "No test had the project's own code take a step that can fail. Those of a mocked driver, or of a server in another process, are not seen.",
    ]);
  if (doubts.length === 0 && report.totals.tests === 0) doubts.push(['No test ran.']);

  const [leakproof, directory] = [leakproofCommand(), asArgument(folder.directory)];
  const paragraphs = [
    plan.passedOver.length > 0 && [`Left out, since they use neither Vitest nor Jest: ${plan.passedOver.join(', ')}.`],
    ...doubts,
    isLeaking && ['To accept these leaks, so that only new ones fail:', `  ${leakproof} baseline ${directory}`],
  ].flatMap((lines) => (lines ? lines.map(maskText).map(printable).join('\n') : []));
  console.log(`\n${formatReport(report, undefined, paragraphs)}`);

  for (const record of records) writeAtomically(path.join(folder.draft, recordNameOf(record)), JSON.stringify(record));
  folder.keep(records);
  if (isLeaking) return EXIT.failed;
  return doubts.length > 0 ? EXIT.badInput : EXIT.fine;
}

export const faults: Command = {
  summary: 'Make each step of the tested code fail in turn, and list what that leaks',
  help: `Usage: leakproof faults [options] [-- runner arguments]

Runs the project's Vitest or Jest once, to list the statements, checkouts, requests and file
operations of the project's own code. Each is then made to fail once, in one test that reaches it.
It needs no edit. Those tests stop half-way, so use a database that you can throw away.
It follows the test script as scan does, and what follows -- goes to the runner, such as --shard.

Options:
  --runner <name>     vitest or jest, where the project has both
  --report-dir <dir>  Where the records go (default: LEAKPROOF_REPORT_DIR, or else
                      ${FAULTS_FOLDER})
  --lost-connections  Also fail each SQL statement by losing its connection

Exit codes: 0 no path leaks; 1 new leaks; 2 bad usage, or it could not tell.`,

  async run(args) {
    const { root, plan, reportDir, values } = readOptions(args, { 'lost-connections': { type: 'boolean' } });
    if (plan.suites.length === 0) throw new InputError(plan.problems.join(' '));
    // A broken baseline must not cost a whole run.
    for (const { directory } of plan.suites) loadBaseline(folderWith(BASELINE_FILE, directory) ?? root);
    const folder = openRecordFolder(root, reportDir, FAULTS_FOLDER);
    const [launcher, startedAt] = [new Launcher(), new Date()];
    const results: SuiteTrial[] = [];
    try {
      for (const suite of plan.suites) {
        announce(suite, 'trying');
        const result = new SuiteTrial(suite, values['lost-connections'] === true);
        results.push(result);
        await result.run(launcher);
        if (result.outcome === 'failed')
          console.error(maskText(result.output.split('\n').slice(-MOST_LINES_OF_RUNNER).join('\n')));
        if (result.outcome === 'interrupted') break;
      }
      const records = results.map((result) => toRecord(result, startedAt));
      return conclude(plan, results, records, folder, root);
    } finally {
      folder.close();
    }
  },
};
