// What a scan did not see, and how to see it.
import { plural } from '../../../src/output/causes/wording.js';
import { leakproofCommand } from '../../../src/output/commands.js';
import { setUpOf } from './next-steps.js';
import type { SuiteResult } from './run-suites.js';
import type { Suite } from './suite.js';

const FOLDER = 'leakproof-records';
const OUT_OF_BROWSER = [
  'That happens in a browser or a custom pool. To run them in Node, install jsdom, and replace the browser or pool with:',
  "  test: { environment: 'jsdom' }",
];

/** With a plain script a package may simply have no tests yet, and a shard or a filter may leave it none. */
const shouldHaveTests = ({ host, ignoresScript, args }: Suite): boolean =>
  host !== undefined || (ignoresScript && args.every((word) => word === '--passWithNoTests'));

export const isBlind = ({ suite, outcome, filesRun, filesWatched }: SuiteResult): boolean =>
  outcome !== 'interrupted' && filesWatched === 0 && (filesRun > 0 || shouldHaveTests(suite));

export function whyUnwatched({ suite: { runner, host }, outcome, filesRun }: SuiteResult): string {
  const program = host?.command ?? runner.title;
  if (filesRun > 0) return `${runner.title} ran ${plural(filesRun, 'test file')}, and none was watched.`;
  if (outcome === 'failed') return `${program} failed before any test file had ended. Its own output says why.`;
  return `${program} ended, but no test file wrote a record. Check that the arguments select some tests.`;
}

/** As lines. None where the runner's own output has the reason. */
export function howToWatch({ suite, outcome, filesRun }: SuiteResult): string[] {
  if (filesRun > 0 && suite.runner.name === 'vitest') return OUT_OF_BROWSER;
  if (!suite.ignoresScript && !(suite.host && outcome === 'passed')) return [];
  const [title, ...lines] = setUpOf(suite);
  return [
    'To watch the tests as the test script runs them:',
    `  ${title}`,
    ...lines.map((line) => `    ${line}`),
    '  Then run:',
    `    LEAKPROOF=warn LEAKPROOF_REPORT_DIR=${FOLDER} npm test`,
    `    ${leakproofCommand()} report ${FOLDER}`,
  ];
}

/** Of the suites that were seen in part, or had nothing to see. */
export function describeGaps(results: SuiteResult[]): string[] {
  const seen = results.filter((result) => !isBlind(result));
  const unwatched = seen.reduce((sum, { filesRun, filesWatched }) => sum + Math.max(filesRun - filesWatched, 0), 0);
  const empty = seen.flatMap(({ suite, outcome, filesWatched }) =>
    outcome === 'passed' && filesWatched === 0 ? (suite.name ?? []) : [],
  );
  return [
    unwatched > 0 && `${plural(unwatched, 'test file')} ran unwatched, as in a browser, and may have more leaks.`,
    empty.length > 0 && `No test ran in: ${empty.join(', ')}.`,
  ].flatMap((gap) => gap || []);
}
