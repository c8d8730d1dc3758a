// Runs the tests on the newest release of each runner, DOM and driver, whatever the lockfile says. Arguments go to
// Vitest, and test files among them replace the list below.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { installNode, NEWEST_NODE } from './other-node.js';
import { ROOT } from './pack.js';

const RUNNERS = ['vitest', 'jest'];
const PACKAGES = [
  ...['jsdom', 'happy-dom', '@happy-dom/jest-environment'],
  ...['pg', 'pg-cursor', 'pg-query-stream', 'postgres', 'mysql2', 'mongodb', 'ioredis', 'redis', 'bullmq'],
  ...['amqplib', 'mqtt', 'nats', '@grpc/grpc-js', 'rxjs'],
  // A layer finds its driver from where it is installed itself.
  ...['drizzle-orm', 'knex', 'kysely', 'sequelize', 'typeorm'],
];
/** Filters for Vitest, which match a file in the gate or outside it. */
const SUITES = [
  ...['corpus', 'runner-features', 'outliving', 'whole-run', 'main-process', 'work', 'scan'],
  ...['no-effect', 'run-reports'],
  ...['detectors', 'dom', 'own-jsdom', 'listeners', 'piles', 'rxjs-and-globals'],
  ...['drivers', 'databases', 'postgres-js', 'redis', 'clients'],
].map((name) => `/${name}.test.js`);
const RESULTS = '.tmp/results-newest-releases.json';

const latest = (names) => names.map((name) => `${name}@latest`).join(' ');
const node = Number.parseInt(process.versions.node, 10) >= NEWEST_NODE ? process.execPath : installNode(NEWEST_NODE);
const env = {
  ...process.env,
  // npm picks versions by the Node that runs it.
  PATH: `${path.dirname(node)}${path.delimiter}${process.env.PATH}`,
  RUNNERS: latest(RUNNERS),
  PACKAGES: latest(PACKAGES),
};
const run = (...args) => spawnSync(node, args, { cwd: ROOT, env, stdio: 'inherit' }).status === 0;

const given = process.argv.slice(2);
const suites = given.some((word) => word.endsWith('.test.js')) ? [] : SUITES;
const reporting = ['--reporter=default', '--reporter=json', `--outputFile=${RESULTS}`];
fs.rmSync(path.join(ROOT, RESULTS), { force: true });
const hasPassed = run('node_modules/vitest/vitest.mjs', 'run', ...reporting, ...suites, ...given);
const hasSkippedNothing = run('scripts/count-results.js', RESULTS);
process.exitCode = hasPassed && hasSkippedNothing ? 0 : 1;
