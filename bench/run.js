// Wall time of clean suites with leakproof, as a ratio to the bare runner. See docs/performance.md.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { localPostgres } from '../scripts/local-postgres.js';
import { prepareWorkspace } from '../scripts/pack.js';
import { SUITES } from './suites.js';

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '9' },
    suite: { type: 'string', multiple: true, default: Object.keys(SUITES) },
    runner: { type: 'string', multiple: true, default: ['vitest', 'jest'] },
  },
});

const { workspace } = prepareWorkspace('bench');
const require = createRequire(path.join(workspace, 'index.js'));
const packageFile = (name, file) => path.join(require.resolve(`${name}/package.json`), '..', file);

const COMMANDS = {
  vitest(root, variant) {
    const test = { globals: true, maxWorkers: 1, setupFiles: variant === 'leakproof' ? ['leakproof/vitest'] : [] };
    fs.writeFileSync(path.join(root, `${variant}.config.mjs`), `export default ${JSON.stringify({ test })};`);
    return [packageFile('vitest', 'vitest.mjs'), 'run', '--config', `${variant}.config.mjs`];
  },
  jest(root, variant) {
    const config = {
      setupFilesAfterEnv: variant === 'leakproof' ? ['leakproof/jest'] : [],
      transform: { '\\.js$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] },
    };
    fs.writeFileSync(path.join(root, `${variant}.config.json`), JSON.stringify(config));
    return [packageFile('jest', 'bin/jest.js'), '--runInBand', '--config', `${variant}.config.json`];
  },
};

function createProject(name) {
  const root = path.join(workspace, name);
  fs.rmSync(root, { recursive: true, force: true });
  fs.mkdirSync(root);
  for (const [file, text] of Object.entries({ 'package.json': '{}', ...SUITES[name].files })) {
    fs.writeFileSync(path.join(root, file), text);
  }
  return root;
}

function time(args, cwd, env) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`A clean suite failed:\n${stdout}${stderr}`);
  return performance.now() - start;
}

const quantile = (numbers, q) => numbers.toSorted((a, b) => a - b)[Math.round((numbers.length - 1) * q)];

/** Each round runs both variants back to back, in alternating order, after one round that warms the caches. */
function measure(runner, root, env) {
  const variants = ['bare', 'leakproof'].map((name) => ({ args: COMMANDS[runner](root, name), times: [] }));
  for (let round = 0; round <= Number(options.rounds); round += 1) {
    for (const { args, times } of round % 2 ? variants : variants.toReversed()) times.push(time(args, root, env));
  }
  const [bare, watched] = variants.map(({ times }) => times.slice(1));
  return { bare: quantile(bare, 0.5), ratios: watched.map((ms, round) => ms / bare[round]) };
}

const database = await require('leakproof/testcontainers').startPostgres(localPostgres());
try {
  const env = { ...process.env, DATABASE_URL: database.connectionString };
  console.log(`Node ${process.versions.node}, ${os.availableParallelism()} × ${os.cpus()[0].model}\n`);
  console.log('| Suite | Runner | Bare | With leakproof | Middle half of rounds |\n| --- | --- | --- | --- | --- |');
  for (const name of options.suite) {
    const root = createProject(name);
    for (const runner of options.runner) {
      const { bare, ratios } = measure(runner, root, env);
      const [low, median, high] = [0.25, 0.5, 0.75].map((q) => quantile(ratios, q).toFixed(2));
      const version = require(`${runner}/package.json`).version;
      console.log(
        `| ${SUITES[name].about} | ${runner} ${version} | ${(bare / 1000).toFixed(2)} s | ${median}× | ${low}–${high} |`,
      );
    }
  }
} finally {
  await database.stop();
}
