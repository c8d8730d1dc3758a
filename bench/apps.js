// What leakproof costs real applications, as a ratio to the bare runner. See docs/figures.md#cost.
// Usage: node bench/apps.js [--rounds N] [--wall-rounds N] [--rival-rounds N] <application>.json...
//
// Each file describes an application that is installed already, with the packed leakproof in its node_modules:
//   { "name", "cwd", "node"?, "variants": { "bare": Variant, "leakproof": Variant, "builtin"?: Variant } }
// A variant is { "args", "env"?, "prepare"? }: the arguments of Node, and a shell command that resets its data.
// Variants run at the same time, so each needs a database and ports of its own.
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { ON_ONE_CORE, readCpuMs, repeat } from './measures.js';
import { describeRatios } from './statistics.js';
import { printHead, printRow } from './table.js';

const { values: options, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    'wall-rounds': { type: 'string', default: '3' },
    'rival-rounds': { type: 'string', default: '1' },
  },
});

/** Its tests may be red. A run that prints no count of them has measured nothing. */
async function run({ name, cwd, node = process.execPath, variants }, variant, launcher = []) {
  const [program, ...args] = [...launcher, node, ...variants[variant].args];
  const start = performance.now();
  const child = spawn(program, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...variants[variant].env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  await once(child, 'close');
  const tests = /^\s*Tests:? +(.*)$/m.exec(output)?.[1];
  if (!tests) throw new Error(`${name} ran no tests as ${variant}:\n${output.slice(-5000)}`);
  const ms = launcher.length > 0 ? readCpuMs(output) : performance.now() - start;
  console.error(
    `${name}, ${variant}: ${(ms / 1000).toFixed(1)} s of ${launcher.length > 0 ? 'CPU' : 'wall'}, ${tests}`,
  );
  return ms;
}

function prepare({ cwd, variants }, variant) {
  if (variants[variant].prepare) execSync(variants[variant].prepare, { cwd, stdio: 'ignore' });
}

async function cpuRatio(application, variant) {
  for (const each of ['bare', variant]) prepare(application, each);
  const [bare, other] = await Promise.all(['bare', variant].map((each) => run(application, each, ON_ONE_CORE)));
  return other / bare;
}

async function wallRatio(application, round) {
  const ms = {};
  for (const variant of round % 2 ? ['leakproof', 'bare'] : ['bare', 'leakproof']) {
    prepare(application, variant);
    ms[variant] = await run(application, variant);
  }
  return ms.leakproof / ms.bare;
}

printHead('Application', 'leakproof, CPU', 'leakproof, wall', 'Built-in, CPU');
for (const file of files) {
  const application = JSON.parse(fs.readFileSync(file, 'utf8'));
  const cpu = await repeat(options.rounds, () => cpuRatio(application, 'leakproof'));
  const wall = await repeat(options['wall-rounds'], (round) => wallRatio(application, round));
  const rivalRounds = application.variants.builtin ? options['rival-rounds'] : 0;
  const rival = await repeat(rivalRounds, () => cpuRatio(application, 'builtin'));
  printRow(application.name, ...[cpu, wall, rival].map(describeRatios));
}
