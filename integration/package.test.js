// The package as users get it: linted as published, and installed outside the checkout.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject, test } from 'vitest';
import { FIXTURES, ROOT } from '../scripts/pack.js';
import { readJson } from './support/cli.js';
import { LIBRARY_MARKS } from './support/libraries.js';
import { folderOutside, shell } from './support/outside.js';
import { createProject, runNode, writeFiles } from './support/project.js';
import { needingTool } from './support/tools.js';
import { configWithEntry } from './support/whole-run.js';

const LIBRARIES = Object.keys(LIBRARY_MARKS);
const BUILD_TOOLS = ['@types/node', 'rolldown', 'typescript', 'uplot', ...LIBRARIES];

/** npm installs every development package in order to build, and the linters and runners are hundreds. */
function keepOnlyBuildTools(repository) {
  const manifest = readJson(repository, 'package.json');
  manifest.devDependencies = Object.fromEntries(BUILD_TOOLS.map((name) => [name, manifest.devDependencies[name]]));
  // Nor are the peers needed, which the lockfile would otherwise keep.
  const lock = readJson(repository, 'package-lock.json');
  for (const name of Object.keys(manifest.peerDependencies)) delete lock.packages[`node_modules/${name}`];
  writeFiles(repository, { 'package.json': JSON.stringify(manifest), 'package-lock.json': JSON.stringify(lock) });
}

/** A repository of the working tree as it is now, committed or not. */
async function gitUrl() {
  const repository = folderOutside();
  const { stdout } = await shell('git ls-files --cached --others --exclude-standard -z', ROOT);
  for (const file of stdout.split('\0').filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  if (!process.env.ALL_INSTALLERS) keepOnlyBuildTools(repository);
  await shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy',
    repository,
  );
  return `git+${pathToFileURL(repository)}`;
}

test('publint and attw find nothing', async () => {
  const packed = inject('tarball');
  expect((await shell(`npx publint run --strict "${packed}"`, FIXTURES)).stdout).toContain('All good');
  expect((await shell(`npx attw "${packed}"`, FIXTURES)).stdout).toContain('No problems found');
});

test('it has no install script', () => {
  const { scripts } = JSON.parse(
    fs.readFileSync(path.join(inject('workspace'), 'node_modules/leakproof/package.json'), 'utf8'),
  );
  expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
});

test('it has no dependency: its libraries are built in, with their licences', () => {
  const installed = path.join(inject('workspace'), 'node_modules/leakproof');
  const read = (file) => fs.readFileSync(path.join(installed, 'dist', file), 'utf8');
  const code = fs.readdirSync(path.join(installed, 'dist'), { recursive: true }).filter((file) => /\.c?js$/.test(file));
  const found = (pattern) => code.flatMap((file) => [...read(file).matchAll(pattern)].map(([, name]) => name));
  for (const mark of Object.values(LIBRARY_MARKS))
    expect(
      code.some((file) => read(file).includes(mark)),
      mark,
    ).toBe(true);
  const licensed = read('THIRD-PARTY-LICENSES.txt').matchAll(/^(\S+) \d+\.\d+\.\d+\n\n[^]*?(Permission|License)/gm);
  expect([...licensed].map(([, name]) => name)).toEqual(expect.arrayContaining([...LIBRARIES, 'fdir', 'which']));
  const imported = found(/^(?:import .*|(?:let|const) \w+ = require\()"([^.].*)"\)?;$/gm);
  const peers = readJson(installed, 'package.json').peerDependencies;
  expect(imported.filter((name) => !isBuiltin(name) && !(name in peers))).toEqual([]);
  expect(readJson(installed, 'package.json').dependencies).toBeUndefined();
});

test('its types hold in strict mode, from both module formats', async () => {
  const source = `
    import { allowLeaks, configure, expectNoLeaks, findLeaks, LeakError, type Leak } from 'leakproof';
    import plugin from 'leakproof/eslint';
    export const rules = plugin.configs.recommended.rules;
    import { leakproof } from 'leakproof/vitest/plugin';
    export const plugins: { name: string }[] = [leakproof({ kinds: { sandbox: 'note' } })];
    import { withLeakproof } from 'leakproof/jest/config';
    export const config: { bail: number } = withLeakproof({ bail: 1 }, { mode: 'warn' });
    export const later: () => Promise<{ bail: number }> = withLeakproof(async () => ({ bail: 1 }));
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

const NPM = { add: 'npm install --prefer-offline --no-audit --no-fund', exec: 'npx' };
const OTHER_INSTALLERS = {
  pnpm: { add: 'npx --yes pnpm@10 add', exec: 'npx --yes pnpm@10 exec' },
  'Yarn 1': { add: 'npx --yes yarn@1 add', exec: 'npx --yes yarn@1 run' },
  "Yarn 4, with Plug'n'Play": { add: 'npx --yes @yarnpkg/cli-dist@4 add', exec: 'npx --yes @yarnpkg/cli-dist@4 run' },
};
const VITEST = ['vitest@4 vite@7', 'vitest run'];
const JEST = ['jest@30', 'jest'];
const tarball = () => `leakproof@file:${inject('tarball')}`;
const hasGit = Boolean(needingTool('git'));

test.for([
  ['npm, from a tarball,', ...VITEST, NPM, tarball],
  ['npm, from a git URL,', ...JEST, NPM, gitUrl],
  // These download for minutes, so only the workflow asks for them.
  ...Object.entries(process.env.ALL_INSTALLERS ? OTHER_INSTALLERS : {}).flatMap(([name, installer]) =>
    [VITEST, JEST].map((runner) => [name, ...runner, installer, tarball]),
  ),
])('%s installs it beside %s', { timeout: 600_000 }, async ([, runner, command, installer, locate], { skip }) => {
  skip(locate === gitUrl && !hasGit);
  const root = folderOutside();
  writeFiles(root, {
    'package.json': JSON.stringify({ private: true }),
    ...configWithEntry('jest'),
    ...configWithEntry('vitest'),
    'a.test.js': `test('leaky', () => { setInterval(() => {}, 1000); });`,
  });
  await shell(`${installer.add} ${runner} "${await locate()}"`, root);
  const { stdout, stderr, code } = await shell(`${installer.exec} ${command}`, root).catch((failure) => failure);
  expect(stdout + stderr).toMatch(/LeakError: this test leaked 1 resource[^]*a.test.js:1:23/);
  expect(stderr).toContain('leakproof: 1 cause of leaks');
  expect(code).toBe(1);
});
