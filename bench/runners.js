// Runs a generated suite under a runner, in one worker: bare, with leakproof, or with the runner's own detector.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { prepareWorkspace } from '../scripts/pack.js';

const { workspace } = prepareWorkspace('bench');
export const load = createRequire(path.join(workspace, 'index.js'));
export const packageFile = (name, file) => path.join(load.resolve(`${name}/package.json`), '..', file);

/** Runs that go side by side may have one variant, so a file that is there already is left alone. */
function writeConfig(root, name, text) {
  const file = path.join(root, name);
  if (!fs.existsSync(file)) fs.writeFileSync(file, text);
  return ['--config', name];
}

const COMMANDS = {
  vitest(root, variant) {
    const test = { globals: true, maxWorkers: 1, detectAsyncLeaks: variant === 'built-in' };
    const plugins = variant === 'leakproof' ? "(await import('leakproof/vitest/plugin')).leakproof()" : '';
    const text = `export default { plugins: [${plugins}], test: ${JSON.stringify(test)} };`;
    return [packageFile('vitest', 'vitest.mjs'), 'run', ...writeConfig(root, `${variant}.config.mjs`, text)];
  },
  jest(root, variant) {
    const config = {
      detectOpenHandles: variant === 'built-in',
      transform: { '\\.js$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] },
    };
    const wrapper = variant === 'leakproof' ? "require('leakproof/jest/config').withLeakproof" : '';
    const text = `module.exports = ${wrapper}(${JSON.stringify(config)});`;
    return [packageFile('jest', 'bin/jest.js'), '--runInBand', ...writeConfig(root, `${variant}.config.cjs`, text)];
  },
};

export const RUNNERS = Object.keys(COMMANDS);

export function createProject(name, files) {
  const root = path.join(workspace, name);
  fs.rmSync(root, { recursive: true, force: true });
  fs.mkdirSync(root);
  for (const [file, text] of Object.entries({ 'package.json': '{}', ...files })) {
    fs.writeFileSync(path.join(root, file), text);
  }
  return root;
}

/** `launcher` is a command that starts Node. `ms` is the wall time, or Infinity for a run that was stopped at `limitMs`. */
export async function run(runner, root, variant, options = {}) {
  const { env, flags = [], nodeFlags = [], launcher = [], limitMs = 600_000 } = options;
  const [program, ...args] = [
    ...launcher,
    process.execPath,
    ...nodeFlags,
    ...COMMANDS[runner](root, variant),
    ...flags,
  ];
  const start = performance.now();
  // In a group of its own, so that its workers can be stopped with it.
  const child = spawn(program, args, {
    cwd: root,
    // Further certificates would add to the start of every process, and make a ratio look better than it is.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NO_COLOR: '1', ...env },
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const stop = () => process.kill(-child.pid, 'SIGKILL');
  const interrupt = () => stop() && setImmediate(() => process.exit(130));
  const limit = setTimeout(stop, limitMs);
  process.once('SIGINT', interrupt);
  const [exitCode] = await once(child, 'close');
  clearTimeout(limit);
  process.off('SIGINT', interrupt);
  const ms = performance.now() - start;
  return { exitCode, output, ms: ms >= limitMs ? Infinity : ms };
}

export async function runPassing(...args) {
  const result = await run(...args);
  if (result.exitCode !== 0 && result.ms !== Infinity)
    throw new Error(`A suite failed:\n${result.output.slice(-5000)}`);
  return result;
}
