// Runs many generated suites bare and watched, and prints each seed that differs.
import { createRequire } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { findDifferences } from '../integration/differential/differential.js';
import { generate } from '../integration/differential/generate.js';
import { needing } from '../integration/support/services.js';
import { localPostgres } from './local-postgres.js';
import { prepareWorkspace } from './pack.js';

const RUNNERS = ['vitest', 'jest'];

function usage() {
  console.error('Usage: node scripts/differential.js [--seeds 200] [--from 1] [--runner vitest|jest]');
  process.exit(2);
}

function readOptions() {
  const type = 'string';
  try {
    return parseArgs({ options: { seeds: { type, default: '200' }, from: { type, default: '1' }, runner: { type } } })
      .values;
  } catch {
    return usage();
  }
}

const { seeds, from, runner: only } = readOptions();
if (!/^[1-9]\d*$/.test(seeds) || !/^\d+$/.test(from) || (only && !RUNNERS.includes(only))) usage();

const mysql = await needing('MYSQL_URL');
const all = Array.from({ length: Number(seeds) }, (_, index) => generate(Number(from) + index));
const suites = all.filter(({ server }) => server !== 'mysql' || !mysql.skip);

const { workspace } = prepareWorkspace('differential');
const load = createRequire(path.join(workspace, 'index.js'));
const own = process.env.DATABASE_URL
  ? undefined
  : await load('leakproof/testcontainers').startPostgres(localPostgres());
const env = { ...mysql.env, DATABASE_URL: own?.connectionString ?? process.env.DATABASE_URL };

try {
  for (const runner of only ? [only] : RUNNERS) {
    const began = Date.now();
    const failures = await findDifferences(suites, { workspace, runner, env });
    for (const failure of failures) console.log(`${failure}\n`);
    const leaky = suites.filter(({ leak }) => leak).length;
    const seconds = Math.round((Date.now() - began) / 1000);
    console.log(
      `${runner}: ${failures.length} failures in ${suites.length} of ${seeds} seeds, ${leaky} also with a leak (${seconds} s)`,
    );
    if (failures.length > 0) process.exitCode = 1;
  }
} finally {
  await own?.stop();
}
