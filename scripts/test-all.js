// Runs every test: the gate, the slow tests and the pairings. As in `.ci/run`, a skipped test counts as a failed one.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './pack.js';

const RESULTS = ['', '-oldest', '-newest'].map((name) => `.tmp/results${name}.json`);

if (process.argv.length > 2) {
  console.error('This takes no arguments. To choose tests, use: npm run test:files -- <files>');
  process.exit(2);
}

/** A step that fails does not stop the next, so that one run shows every failure. */
function run(...args) {
  if (spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}

for (const file of RESULTS) fs.rmSync(path.join(ROOT, file), { force: true });
run('scripts/install-tools.js');
run('node_modules/vitest/vitest.mjs', 'run', '--reporter=default', '--reporter=json', `--outputFile=${RESULTS[0]}`);
run('scripts/test-pairings.js');
run('scripts/count-results.js', ...RESULTS);
