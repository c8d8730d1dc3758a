// The paths of one suite as one record. It has a name of its own in place of a test file's, since the test that is
// chosen for a step changes as the suite grows, and the baseline must not let a plain run's leak pass for a path's.
import path from 'node:path';
import { RECORD_FORMAT, RECORD_VERSION, type FileRecord, type RecordedFinding } from '../../../src/core/record.js';
import { nameOfPath } from '../../../src/core/steps.js';
import { folderWith, portablePath, projectRootOf } from '../../../src/host/project/project-root.js';
import { packagePathOf } from '../../../src/host/project/workspace.js';
import { BASELINE_FILE, FAILURE_PATHS } from '../../../src/baseline/baseline.js';
import { maskRecord } from '../../../src/baseline/masked.js';
import { Moves } from '../../../src/baseline/moves.js';
import { Passes } from '../../../src/baseline/passes.js';
import { recordIdOf } from '../../../src/output/records/record-id.js';
import { loadBaseline } from '../baseline/load.js';
import { titlesIn, toSighting } from '../baseline/shares.js';
import { withPaths } from '../report/place.js';
import type { SuitePath } from './paths.js';
import type { SuiteTrial } from './try-suite.js';

/** With nothing in it that a moved line would change. */
const titleOf = ({ name, lines }: SuitePath): string => `${name}, in ${lines[0]!.file}`;

function findingsOf(tried: SuitePath, root: string): RecordedFinding[] {
  const { file, title } = tried.route.test;
  const failedStep = {
    name: nameOfPath(tried.name, tried),
    lines: tried.lines,
    test: `${portablePath(root, file)} > ${title}`,
  };
  return tried.findings.map((finding) => ({ test: titleOf(tried), ...finding, failedStep }));
}

/** Marks the leaks that the baseline lists. Its paths that were not tried count as skipped, so that they are not pruned. */
function withBaseline(record: FileRecord, root: string): FileRecord {
  const home = folderWith(BASELINE_FILE, root);
  if (!home) return record;
  const seenFromHome = withPaths(record, (file) => portablePath(home, path.resolve(root, file)));
  const titles = titlesIn(record);
  const passes = new Passes(new Moves(home, loadBaseline(home).files), seenFromHome.file, undefined, () => titles);
  const claims = passes.claim(seenFromHome.findings.map(toSighting));
  const findings = record.findings.flatMap((finding, index) => {
    const known = claims[index]!.length;
    const parts = [
      { ...finding, status: 'known' as const, count: known },
      { ...finding, count: finding.count - known },
    ];
    return parts.filter(({ count }) => count > 0);
  });
  const untried = passes.own.flatMap(({ entry: { test } }) => (test === null || titles.running.has(test) ? [] : test));
  return { ...record, findings, skipped: [...new Set([...record.skipped, ...untried])] };
}

export function toRecord({ suite, paths, disabled }: SuiteTrial, startedAt: Date): FileRecord {
  const root = projectRootOf(suite.directory);
  const tried = paths.filter(({ state }) => state === 'tried');
  // Shards and filters have a record each.
  const id = recordIdOf(root, [suite.runner.name, FAILURE_PATHS, ...suite.args]);
  const record = maskRecord<FileRecord>({
    format: RECORD_FORMAT,
    formatVersion: RECORD_VERSION,
    id,
    runner: suite.runner.name,
    package: packagePathOf(root),
    file: FAILURE_PATHS,
    startedAt: startedAt.toISOString(),
    tests: tried.map((each) => ({ title: titleOf(each), hasFailed: false, ...each.readings! })),
    skipped: paths.filter(({ state }) => state !== 'tried').map(titleOf),
    disabled: disabled.size > 0 ? [...disabled] : undefined,
    findings: tried.flatMap((each) => findingsOf(each, root)),
  });
  return withBaseline(record, root);
}
