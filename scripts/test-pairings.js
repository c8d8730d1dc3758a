// Runs the labelled corpus and the runners' features on the oldest and the newest versions that are supported.
// The pairings run side by side, and each leaves its output and Vitest's JSON report in .tmp.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { installNode, NEWEST_NODE } from './other-node.js';
import { pack, ROOT } from './pack.js';

const PAIRINGS = {
  oldest: { node: 20, runners: 'vitest@2.1 jest@29.7' },
  newest: { node: NEWEST_NODE, runners: 'vitest@5 jest@30', packages: 'jsdom@31' },
};
/** Filters for Vitest, which match a file in the gate or outside it. */
const SUITES = [
  'corpus',
  'runner-features',
  'outliving',
  'whole-run',
  'main-process',
  'work',
  'no-effect',
  'run-reports',
  'own-jsdom',
  'shared-connection',
  'gate/failures',
  'gate/components',
].map((name) => `/${name}.test.js`);

async function testPairing([name, { node: major, runners, packages }]) {
  const node = Number.parseInt(process.versions.node, 10) === major ? process.execPath : installNode(major);
  const version = execFileSync(node, ['-p', 'process.versions.node']).toString().trim();
  const log = path.join(ROOT, '.tmp', `output-${name}.log`);
  const output = fs.openSync(log, 'w');
  const reporting = ['--reporter=default', '--reporter=json', `--outputFile=.tmp/results-${name}.json`];
  // One file at a time is enough to fill a small machine, since the corpus runs its parts at once.
  const vitest = spawn(node, ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', ...reporting, ...SUITES], {
    cwd: ROOT,
    // Node 22 and later keep the runners' compiled code there.
    env: {
      ...process.env,
      RUNNERS: runners,
      PACKAGES: packages,
      NODE_COMPILE_CACHE: path.join(ROOT, '.tmp', 'compiled'),
    },
    stdio: ['ignore', output, output],
  });
  fs.closeSync(output);
  const [exitCode] = await once(vitest, 'exit');
  console.log(`\nThe ${name} pairing: Node ${version}, ${runners}\n${fs.readFileSync(log, 'utf8')}`);
  if (exitCode !== 0) process.exitCode = 1;
}

// First, or each would build dist/ under the other.
pack();
await Promise.all(Object.entries(PAIRINGS).map(testPairing));
