// Runs the labelled corpus and the runners' features on the oldest and the newest versions that are supported.
// Each pairing leaves Vitest's JSON report in .tmp.
import { execFileSync, execSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './pack.js';

const PAIRINGS = {
  oldest: { node: 20, runners: 'vitest@3.2 jest@29.7' },
  newest: { node: 26, runners: 'vitest@5 jest@30' },
};
const SUITES = ['integration/corpus.test.js', 'integration/runner-features.test.js', 'integration/outliving.test.js'];

/** conda-forge's build where micromamba is at hand, and otherwise one for Linux from npm. */
function installNode(major) {
  const prefix = path.join(ROOT, '.tmp', `node-${major}`);
  const [fromConda, fromNpm] = ['bin/node', 'node_modules/node/bin/node'].map((file) => path.join(prefix, file));
  const find = () => [fromConda, fromNpm].find(fs.existsSync);
  if (!find())
    spawnSync(
      'micromamba',
      ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', `nodejs=${major}`],
      { stdio: 'inherit' },
    );
  if (!find())
    execSync(`npm install --no-save --no-bin-links --prefix "${prefix}" node@npm:node-linux-${process.arch}@${major}`, {
      stdio: 'inherit',
    });
  return find();
}

for (const [name, { node: major, runners }] of Object.entries(PAIRINGS)) {
  const node = Number.parseInt(process.versions.node, 10) === major ? process.execPath : installNode(major);
  console.log(
    `\nThe ${name} pairing: Node ${execFileSync(node, ['-p', 'process.versions.node']).toString().trim()}, ${runners}`,
  );
  const reporting = ['--reporter=default', '--reporter=json', `--outputFile=.tmp/results-${name}.json`];
  const { status } = spawnSync(node, ['node_modules/vitest/vitest.mjs', 'run', ...reporting, ...SUITES], {
    cwd: ROOT,
    env: { ...process.env, RUNNERS: runners },
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
