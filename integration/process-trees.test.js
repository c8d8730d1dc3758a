// A leaked child is asked to end with all that it has started, unless it is detached or is stopping already.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { binOf, createProject, runNode, RUNNERS, writeConfig } from './support/project.js';
import { needingTool } from './support/tools.js';

const hasProc = fs.existsSync('/proc/self/stat');

const files = {
  // Writes its id under its name, and starts those that are named after it.
  'service.cjs': `
    const [name, next, ...rest] = process.argv.slice(2);
    if (next) require('node:child_process').spawn(process.execPath, [__filename, next, ...rest], { stdio: 'ignore', detached: next === 'apart' });
    if (name === 'stopping') process.once('SIGTERM', () => {});
    if (name === 'deaf') process.on('SIGTERM', () => {});
    require('node:fs').writeFileSync(name + '.pid', String(process.pid));
    setTimeout(() => {}, 120_000);`,
  'a.test.js': `
    import { exec, spawn } from 'node:child_process';
    import fs from 'node:fs';
    const node = JSON.stringify(process.execPath);
    async function started(name) {
      while (!fs.existsSync(name + '.pid')) await new Promise((resolve) => setTimeout(resolve, 20));
    }
    test('a neighbour in the same group', async () => {
      spawn(process.execPath, ['service.cjs', 'neighbour', 'its-child'], { stdio: 'ignore' }).unref();
      for (const name of ['neighbour', 'its-child']) await started(name);
    });
    test('a command', async () => {
      exec(node + ' service.cjs command deeper apart deepest && echo ended');
      for (const name of ['command', 'deeper', 'apart', 'deepest']) await started(name);
    });
    test('children that are detached, stopping or deaf', async () => {
      const start = (name, detached) => spawn(process.execPath, ['service.cjs', name], { detached });
      const [stopping] = [start('stopping'), start('deaf'), start('detached', true)];
      for (const name of ['stopping', 'deaf', 'detached']) await started(name);
      stopping.kill();
    });`,
  // The helpers end a run's process group, which would hide what the runner left. So this looks first.
  'look.cjs': `
    const { status } = require('node:child_process').spawnSync(process.execPath, process.argv.slice(2), { stdio: 'inherit' });
    require('node:fs').writeFileSync('status', String(status));
    const timer = setInterval(() => require('node:fs').existsSync('seen') && clearInterval(timer), 20);`,
};

const NAMES = ['neighbour', 'its-child', 'command', 'deeper', 'apart', 'deepest', 'stopping', 'deaf', 'detached'];

function stateOf(pid) {
  try {
    const state = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)[0];
    return { Z: 'ended', X: 'ended', T: 'stopped' }[state] ?? 'running';
  } catch {
    return 'ended';
  }
}

/** Runs Node with `args`, and holds the state in which that leaves each named process against `expected`. */
async function expectStates(root, args, expected, env) {
  const at = (name) => path.join(root, name);
  const pidOf = (name) => Number(fs.readFileSync(at(`${name}.pid`), 'utf8'));
  const states = () => Object.fromEntries(Object.keys(expected).map((name) => [name, stateOf(pidOf(name))]));
  let hasEnded = false;
  const done = runNode(['look.cjs', ...args], { cwd: root, env }).finally(() => (hasEnded = true));
  try {
    while (!hasEnded && !fs.existsSync(at('status'))) await sleep(50);
    await expect.poll(states, { timeout: 5000 }).toEqual(expected);
  } finally {
    for (const name of NAMES)
      if (fs.existsSync(at(`${name}.pid`)) && stateOf(pidOf(name)) !== 'ended') process.kill(pidOf(name), 'SIGKILL');
    fs.writeFileSync(at('seen'), '');
    await done;
  }
  expect((await done).output).not.toContain('is disabled');
}

const ALL_RUNNING = Object.fromEntries(NAMES.map((name) => [name, 'running']));
const ONLY_THE_TREES = { ...ALL_RUNNING, command: 'ended', deeper: 'ended' };

function project(runner, more = {}, config = {}) {
  const root = createProject({ files: { ...files, ...more } });
  writeConfig(root, runner, { config });
  return root;
}

test.runIf(hasProc).each(RUNNERS)('%s: the trees of leaked children end, and their neighbours live', (runner) =>
  expectStates(project(runner), [binOf(runner), ...(runner === 'vitest' ? ['run'] : [])], ONLY_THE_TREES),
);

test.runIf(hasProc)('the same from a worker thread', () =>
  expectStates(project('vitest', {}, { pool: 'threads' }), [binOf('vitest'), 'run'], ONLY_THE_TREES),
);

/** The engine takes the name of the system as it loads, and the runner goes on with the true one. */
const pretending = (platform) => `
  const real = process.platform;
  require('node:os');
  Object.defineProperty(process, 'platform', { value: '${platform}', configurable: true });
  require('leakproof').findLeaks(() => {});
  Object.defineProperty(process, 'platform', { value: real });`;

test.runIf(hasProc && needingTool('ps'))('the same through ps, as on macOS', async () => {
  const noProc = `
    const fs = require('node:fs');
    const { readdirSync } = fs;
    fs.readdirSync = (folder, ...rest) => (folder === '/proc' ? [] : readdirSync(folder, ...rest));`;
  const root = project('jest', { 'macos.cjs': noProc + pretending('darwin') });
  await expectStates(root, ['--require', './macos.cjs', binOf('jest')], ONLY_THE_TREES);
});

test.runIf(hasProc)('on Windows, where any signal kills outright, none is sent', async () => {
  const root = project('jest', { 'windows.cjs': pretending('win32') });
  await expectStates(root, ['--require', './windows.cjs', binOf('jest')], ALL_RUNNING);
});
