// Wall time of `leakproof report` on 100,000 tests, as a ratio to its time on 10,000. See docs/figures.md#other-benchmarks.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { prepareWorkspace } from '../scripts/pack.js';
import { generateRecords, writeRecords } from './records.js';
import { median } from './statistics.js';

const SIZES = [10_000, 100_000];
const FORMATS = ['terminal', 'json', 'github', 'html'];
const ROUNDS = 5;
const TARGET = 12;

const { workspace } = prepareWorkspace('bench');
const bin = path.join(workspace, 'node_modules/leakproof/dist/cli.js');
const root = path.join(workspace, 'report');
fs.rmSync(root, { recursive: true, force: true });
for (const size of SIZES) writeRecords(path.join(root, String(size)), generateRecords(size));

function time(size, format) {
  const summary = path.join(root, 'summary.md');
  fs.rmSync(summary, { force: true });
  const args = [bin, 'report', String(size), '--format', format, '--output', `${size}.${format}`];
  const start = performance.now();
  execFileSync(process.execPath, args, {
    cwd: root,
    env: { ...process.env, GITHUB_STEP_SUMMARY: summary },
    stdio: 'pipe',
  });
  return (performance.now() - start) / 1000;
}

console.log(`Node ${process.versions.node}, ${os.availableParallelism()} × ${os.cpus()[0].model}\n`);
console.log('| Format | 10,000 tests | 100,000 tests | Ratio |\n| --- | --- | --- | --- |');
for (const format of FORMATS) {
  const rounds = Array.from({ length: ROUNDS }, () => SIZES.map((size) => time(size, format)));
  const seconds = SIZES.map((_, index) => `${median(rounds.map((round) => round[index])).toFixed(2)} s`);
  const ratio = median(rounds.map(([small, large]) => large / small));
  console.log(`| ${format} | ${seconds.join(' | ')} | ${ratio.toFixed(1)}× |`);
  if (ratio >= TARGET) process.exitCode = 1;
}
if (process.exitCode) console.error(`\nA ratio is over the target of ${TARGET}×.`);
