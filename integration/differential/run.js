// Runs many suites in one invocation of a runner, and gathers what each has left behind.
import { randomBytes, randomInt } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { execute } from './execute.js';
import { hasTimedOut, RUNNERS } from './runners.js';
import { createTables, dropTables, readTables } from './tables.js';

/** As a package, since a timer in the project's own reporter would be the project's leak. */
const REPORTER = './node_modules/tally/index.cjs';

const folderOf = (root, { seed }) => path.join(root, `seed-${seed}`);

function writeProject(root, suites, { runner, isWatched, isLeaky, hasReporter }) {
  for (const name of ['gates', 'running']) fs.mkdirSync(path.join(root, name), { recursive: true });
  fs.writeFileSync(path.join(root, 'package.json'), '{ "private": true }');
  fs.writeFileSync(
    path.join(root, RUNNERS[runner].configFile),
    RUNNERS[runner].config({ isWatched, reporters: hasReporter ? [REPORTER] : [] }),
  );
  fs.cpSync(path.join(import.meta.dirname, 'reporter.cjs'), path.join(root, REPORTER));
  fs.copyFileSync(path.join(import.meta.dirname, 'store.cjs'), path.join(root, 'store.cjs'));
  for (const suite of suites) {
    fs.mkdirSync(path.join(folderOf(root, suite), 'out'), { recursive: true });
    fs.writeFileSync(path.join(folderOf(root, suite), 'suite.test.cjs'), isLeaky ? suite.leak.text : suite.sound);
  }
}

function readResult(folder, { report, output }, rows = []) {
  const file = report.find(({ name }) => path.basename(path.dirname(name)) === path.basename(folder));
  const tests = (file?.assertionResults ?? []).map(({ title, status, failureMessages }) => [
    title,
    { status, message: stripVTControlCharacters((failureMessages ?? []).join('\n')) },
  ]);
  const out = path.join(folder, 'out');
  const linesOf = (name) => fs.readFileSync(path.join(out, name), 'utf8').split('\n').filter(Boolean);
  return {
    folder,
    status: file?.status ?? 'not reported',
    hasTimedOut: hasTimedOut(output, path.basename(folder)),
    tests: Object.fromEntries(tests),
    data: [
      ...rows.map(({ name, n }) => ({ place: 'the table', mark: name, n })),
      ...fs.readdirSync(out).flatMap((name) => linesOf(name).map((mark) => ({ place: `out/${name}`, mark }))),
    ],
  };
}

/** `results` maps each seed to its file's `status`, its `tests` by title, and its rows and lines as `data`. */
export async function runSuites(root, suites, options) {
  // Other runs share the servers, and PostgreSQL's advisory locks know no schema.
  const own = { SCHEMA_PREFIX: `differential_${randomBytes(4).toString('hex')}`, FIRST_LOCK: `${randomInt(2 ** 30)}` };
  const env = { ...options.env, ...own };
  writeProject(root, suites, options);
  try {
    await createTables(suites, env);
    const { exitCode, output } = await execute(root, options.runner, env);
    const rows = await readTables(suites, env);
    const reportFile = path.join(root, 'report.json');
    const report = fs.existsSync(reportFile) ? JSON.parse(fs.readFileSync(reportFile, 'utf8')).testResults : [];
    const results = suites.map((suite) => [
      suite.seed,
      readResult(folderOf(root, suite), { report, output }, rows.get(suite.seed)),
    ]);
    return { root, exitCode, hasTally: fs.existsSync(path.join(root, 'tally.txt')), results: new Map(results) };
  } finally {
    await dropTables(suites, env);
  }
}
