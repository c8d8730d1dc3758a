// Runs many generated suites bare and watched, and prints each seed that differs.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { describeFailure, findFailures } from '../integration/differential/differential.js';
import { generate } from '../integration/differential/generate.js';
import { RUNNERS } from '../integration/differential/runners.js';
import { needing } from '../integration/support/services.js';
import { localPostgres } from './local-postgres.js';
import { FIXTURES, pack, unpackInto } from './pack.js';

const USAGE = `Usage: node scripts/differential.js [options]
  --seeds 200 --from 1    how many seeds, and the first
  --only 3,35             these seeds instead
  --runner vitest|jest    one runner instead of both
  --package <tarball>     that package instead of this checkout's`;

function readOptions() {
  const type = 'string';
  const { values } = parseArgs({
    options: {
      seeds: { type, default: '200' },
      from: { type, default: '1' },
      only: { type },
      runner: { type },
      package: { type },
    },
  });
  const { seeds: count, from, only, runner, package: tarball } = values;
  for (const number of [count, from, ...(only?.split(',') ?? [])])
    if (!/^[1-9]\d{0,8}$/.test(number)) throw new Error(`'${number}' is not a number from 1 to 999999999.`);
  if (runner !== undefined && !Object.hasOwn(RUNNERS, runner)) throw new Error(`There is no runner '${runner}'.`);
  if (tarball !== undefined && !fs.existsSync(tarball)) throw new Error(`There is no file '${tarball}'.`);
  const seeds =
    only?.split(',').map(Number) ?? Array.from({ length: Number(count) }, (_, index) => Number(from) + index);
  return { seeds: [...new Set(seeds)], runners: runner ? [runner] : Object.keys(RUNNERS), tarball };
}

/** A new folder each time, so that a replay leaves the failures of the long run in place. */
function unpack(tarball) {
  fs.mkdirSync(path.join(FIXTURES, '.tmp'), { recursive: true });
  const workspace = fs.mkdtempSync(path.join(FIXTURES, '.tmp', 'differential-'));
  // Or else its files would be ES modules, as the fixtures are.
  fs.writeFileSync(path.join(workspace, 'package.json'), '{ "private": true }\n');
  unpackInto(workspace, tarball);
  return workspace;
}

function startPostgres(workspace) {
  const load = createRequire(path.join(workspace, 'index.js'));
  return load('leakproof/testcontainers').startPostgres(localPostgres());
}

/** Whether all passed. */
async function report(suites, options, tarball) {
  const began = Date.now();
  const failures = await findFailures(suites, options);
  const flags = `--runner ${options.runner}${tarball ? ` --package ${tarball}` : ''}`;
  for (const failure of failures) console.log(`${describeFailure(failure, flags)}\n`);
  const failed = new Set(failures.filter(({ isWholeRun }) => !isWholeRun).flatMap(({ seeds }) => seeds));
  const runs = failures.filter(({ isWholeRun }) => isWholeRun);
  const leaky = suites.filter(({ leak }) => leak);
  console.log(
    `${options.runner}: ${suites.length} seeds, ${leaky.length} of them also with a leak. ` +
      `${failed.size} seeds and ${runs.length} whole runs failed (${Math.round((Date.now() - began) / 1000)} s).`,
  );
  return failures.length === 0;
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}

const mysql = await needing('MYSQL_URL');
const suites = options.seeds.map(generate).filter(({ server }) => server !== 'mysql' || !mysql.skip);
if (suites.length === 0) {
  console.error('Each of these seeds needs MySQL.');
  process.exit(2);
}

const workspace = unpack(options.tarball ?? pack());
const own = process.env.DATABASE_URL ? undefined : await startPostgres(workspace);
const env = { ...mysql.env, DATABASE_URL: own?.connectionString ?? process.env.DATABASE_URL };
try {
  for (const runner of options.runners)
    if (!(await report(suites, { workspace, runner, env }, options.tarball))) process.exitCode = 1;
} finally {
  await own?.stop();
}
if (!process.exitCode) fs.rmSync(workspace, { recursive: true });
