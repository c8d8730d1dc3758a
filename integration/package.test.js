// The package as users get it: linted as published, and installed outside the checkout.
import { exec } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { createProject, runNode, writeFiles } from './support/project.js';

const shell = (command, cwd) => promisify(exec)(command, { cwd, env: { ...process.env, NO_COLOR: '1' } });

function folderOutside() {
  const folder = fs.mkdtempSync(path.join(fs.realpathSync(os.tmpdir()), 'leakproof-install-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A repository of the working tree as it is now, committed or not. */
async function gitUrl() {
  const repository = folderOutside();
  const { stdout } = await shell('git ls-files --cached --others --exclude-standard -z', ROOT);
  for (const file of stdout.split('\0').filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  await shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy',
    repository,
  );
  return `git+${pathToFileURL(repository)}`;
}

test('publint and attw find nothing', async () => {
  const tarball = inject('tarball');
  expect((await shell(`npx publint run --strict "${tarball}"`, ROOT)).stdout).toContain('All good');
  expect((await shell(`npx attw "${tarball}"`, ROOT)).stdout).toContain('No problems found');
});

test('it has no install script', () => {
  const { scripts } = JSON.parse(
    fs.readFileSync(path.join(inject('workspace'), 'node_modules/leakproof/package.json'), 'utf8'),
  );
  expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
});

test('its types hold in strict mode, from both module formats', async () => {
  const source = `
    import { allowLeaks, configure, expectNoLeaks, findLeaks, LeakError, type Leak } from 'leakproof';
    import { monitor, soak, type SoakReport } from 'leakproof/soak';
    export const report: Promise<SoakReport> = soak({ command: 'npm start', workload: ({ index }) => index + 1 });
    monitor({ onAlert: ({ message }) => message.length }).stop();
    export async function use(): Promise<Leak[]> {
      const rows: number[] = await expectNoLeaks(async () => [1]);
      configure({ mode: 'warn', heapLimit: '32MiB', kinds: { timer: 'off' } });
      // @ts-expect-error An allowance needs a reason.
      allowLeaks({ kind: 'timer' });
      // @ts-expect-error There is no such kind.
      configure({ kinds: { timers: 'off' } });
      return rows instanceof LeakError ? [...rows.leaks] : findLeaks(() => rows);
    }`;
  const root = createProject({ files: { 'a.mts': source, 'b.cts': source } });
  const flags = '--strict --noEmit --module node16 --target es2022 --types node'.split(' ');
  const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await runNode([tsc, ...flags, 'a.mts', 'b.cts'], { cwd: root })).toEqual({ exitCode: 0, output: '' });
});

test.each([
  ['a tarball', 'vitest@4 vite@7', () => inject('tarball'), ['vitest/vitest.mjs', 'run']],
  ['a git URL', 'jest@30', gitUrl, ['jest/bin/jest.js']],
])('it installs from %s and runs with %s', { timeout: 400_000 }, async (_source, runner, locate, [bin, ...args]) => {
  const root = folderOutside();
  writeFiles(root, {
    'package.json': JSON.stringify({ private: true, jest: { setupFilesAfterEnv: ['leakproof/jest'] } }),
    'vitest.config.mjs': `export default { test: { globals: true, setupFiles: ['leakproof/vitest'] } };`,
    'a.test.js': `test('leaky', () => { setInterval(() => {}, 1000); });`,
  });
  await shell(`npm install --prefer-offline ${runner} "${await locate()}"`, root);
  const { output, exitCode } = await runNode([`node_modules/${bin}`, ...args], { cwd: root });
  expect(output).toMatch(/LeakError: this test leaked 1 resource[^]*a.test.js:1:23/);
  expect(exitCode).toBe(1);
});
