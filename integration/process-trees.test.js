// A leaked child is killed with all that it has started, and nothing else.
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
    require('node:fs').writeFileSync(name + '.pid', String(process.pid));
    if (next) require('node:child_process').spawn(process.execPath, [__filename, next, ...rest], { stdio: 'ignore', detached: next === 'apart' });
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
      await started('its-child');
    });
    test('a command', async () => {
      exec(node + ' service.cjs command apart deepest && echo ended');
      await started('deepest');
    });
    test('an orphan in a group of its own', async () => {
      spawn('(' + node + ' service.cjs orphan &); sleep 120', { shell: true, detached: true, stdio: 'ignore' });
      await started('orphan');
    });`,
  // The helpers end a run's process group, which would hide what the runner left. So this looks first.
  'look.cjs': `
    const { status } = require('node:child_process').spawnSync(process.execPath, process.argv.slice(2), { stdio: 'inherit' });
    require('node:fs').writeFileSync('status', String(status));
    const timer = setInterval(() => require('node:fs').existsSync('seen') && clearInterval(timer), 20);`,
};

const NAMES = ['neighbour', 'its-child', 'command', 'apart', 'deepest', 'orphan'];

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
  expect((await done).output).not.toContain('stood down');
}

const ONLY_THE_TREES = {
  neighbour: 'running',
  'its-child': 'running',
  command: 'ended',
  apart: 'ended',
  deepest: 'ended',
  orphan: 'ended',
};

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

test.runIf(hasProc)('on Windows, an older process whose parent had the same id lives', async () => {
  // Lists the true processes, but for the neighbour: its parent has ended, and the command now has that id.
  const powershell = `#!${process.execPath}
    const fs = require('node:fs');
    const pidOf = (name) => fs.readFileSync(name + '.pid', 'utf8');
    for (const pid of fs.readdirSync('/proc').filter(Number)) {
      try {
        const fields = fs.readFileSync('/proc/' + pid + '/stat', 'utf8').split(') ').at(-1).split(' ');
        const parent = pid === pidOf('neighbour') ? pidOf('command') : fields[1];
        process.stdout.write([pid, parent, fields[19]].join(' ') + '\\r\\n');
      } catch {}
    }`;
  const program = 'windows/System32/WindowsPowerShell/v1.0/powershell.exe';
  const root = project('jest', { [program]: powershell, 'windows.cjs': pretending('win32') });
  fs.chmodSync(path.join(root, program), 0o755);
  await expectStates(
    root,
    ['--require', './windows.cjs', binOf('jest')],
    // Windows has no groups by which to know an orphan.
    { ...ONLY_THE_TREES, orphan: 'running' },
    { SystemRoot: path.join(root, 'windows') },
  );
});
