// Runs a generated suite under a runner, in one worker, with one way of detecting leaks or none.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { prepareWorkspace } from '../scripts/pack.js';

const { workspace } = prepareWorkspace('bench');
export const load = createRequire(path.join(workspace, 'index.js'));
const packageFile = (name, file) => path.join(load.resolve(`${name}/package.json`), '..', file);

/** What teams write by hand: let things settle, then count descriptors. */
const RECIPE = `
import { execFileSync } from 'node:child_process';
afterEach(async () => {
  await new Promise((resolve) => setTimeout(resolve, 100));
  execFileSync('lsof', ['-n', '-P', '-p', String(process.pid)], { stdio: 'pipe' });
});`;

const setupOf = (runner, variant) => ({ leakproof: [`leakproof/${runner}`], recipe: ['./recipe.js'] })[variant] ?? [];

const COMMANDS = {
  vitest(root, variant) {
    const test = {
      globals: true,
      maxWorkers: 1,
      setupFiles: setupOf('vitest', variant),
      detectAsyncLeaks: variant === 'built-in',
    };
    fs.writeFileSync(path.join(root, `${variant}.config.mjs`), `export default ${JSON.stringify({ test })};`);
    return [packageFile('vitest', 'vitest.mjs'), 'run', '--config', `${variant}.config.mjs`];
  },
  jest(root, variant) {
    const config = {
      setupFilesAfterEnv: setupOf('jest', variant),
      detectOpenHandles: variant === 'built-in',
      transform: { '\\.js$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] },
    };
    fs.writeFileSync(path.join(root, `${variant}.config.json`), JSON.stringify(config));
    return [packageFile('jest', 'bin/jest.js'), '--runInBand', '--config', `${variant}.config.json`];
  },
};

export const RUNNERS = Object.keys(COMMANDS);

export function createProject(name, files) {
  const root = path.join(workspace, name);
  fs.rmSync(root, { recursive: true, force: true });
  fs.mkdirSync(root);
  for (const [file, text] of Object.entries({ 'package.json': '{}', 'recipe.js': RECIPE, ...files })) {
    fs.writeFileSync(path.join(root, file), text);
  }
  return root;
}

/** `ms` is the wall time, or Infinity for a run that was stopped at `limitMs`. */
export async function run(runner, root, variant, { env, flags = [], nodeFlags = [], limitMs = 600_000 } = {}) {
  const args = [...nodeFlags, ...COMMANDS[runner](root, variant), ...flags];
  const start = performance.now();
  // In a group of its own, so that its workers can be stopped with it.
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { ...process.env, NO_COLOR: '1', ...env },
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const stop = () => process.kill(-child.pid, 'SIGKILL');
  const interrupt = () => stop() && process.exit(130);
  const limit = setTimeout(stop, limitMs);
  process.once('SIGINT', interrupt);
  const [exitCode] = await once(child, 'close');
  clearTimeout(limit);
  process.off('SIGINT', interrupt);
  const ms = performance.now() - start;
  return { exitCode, output, ms: ms >= limitMs ? Infinity : ms };
}

export async function timeClean(...args) {
  const { exitCode, output, ms } = await run(...args);
  if (exitCode !== 0 && ms !== Infinity) throw new Error(`A clean suite failed:\n${output}`);
  return ms;
}
