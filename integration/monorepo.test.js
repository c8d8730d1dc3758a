// Packages with equal paths, in one scan, one report and one baseline.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { leakproof, readJson } from './support/cli.js';
import { createProject, writeFiles } from './support/project.js';
import { configWithEntry, rerun } from './support/whole-run.js';

const json = JSON.stringify;
const polling = (ms) => `test('polls', () => void setInterval(() => {}, ${ms}));`;
const BASELINE = 'leakproof-baseline.json';
const PACKAGES = {
  'packages/api/package.json': json({ name: 'api', scripts: { test: 'MS=1111 jest --testMatch "**/*.check.js"' } }),
  'packages/api/test/poller.check.js': polling('Number(process.env.MS)'),
  'packages/web/package.json': json({ name: 'web', scripts: { test: 'npm run unit', unit: 'vitest --globals' } }),
  'packages/web/test/poller.test.js': polling(2222),
  // Or Vitest would look further up, and find this repository's.
  'packages/web/vitest.config.mjs': 'export default {};',
};

describe('a workspace with two runners', () => {
  let root, scan;
  const inPackage = (name) => path.join(root, 'packages', name);

  beforeAll(async () => {
    root = createProject({
      files: {
        ...PACKAGES,
        'package.json': json({ scripts: { test: 'pnpm -r test' }, devDependencies: { jest: '*', vitest: '*' } }),
        'pnpm-workspace.yaml': "packages:\n  - 'packages/*'\n  - '!packages/left-out'\n",
        'packages/app/package.json': json({ scripts: { test: 'vitest run --globals' } }),
        'packages/app/vitest.config.mjs': 'export default {};',
        'packages/app/test/poller.test.js': polling(3333),
        'packages/empty/package.json': json({ devDependencies: { jest: '*' } }),
        'packages/old/package.json': json({ scripts: { test: 'mocha' } }),
        'packages/left-out/package.json': json({ scripts: { test: 'jest' } }),
      },
    });
    scan = await leakproof(root, ['scan', '--report-dir', 'records']);
  });

  test('gets one report from one scan, in which each leak is its own', () => {
    const { output, exitCode } = scan;
    expect(output).toMatch(/every 1111 ms\n +packages\/api\/test\/poller\.check\.js:1/);
    expect(output).toMatch(/every 2222 ms\n +packages\/web\/test\/poller\.test\.js:1/);
    expect(output).toMatch(/every 3333 ms\n +packages\/app\/test\/poller\.test\.js:1/);
    expect(output).toContain('3 leaks from 3 causes');
    expect(output).toContain('neither Vitest nor Jest: packages/old.');
    expect(output).toMatch(/leakproof\/jest\/config[^]*leakproof\/vitest\/plugin/);
    expect(output).not.toContain('left-out');
    expect(exitCode).toBe(0);
  });

  test('is reported from inside a package with paths from there', async () => {
    const { output } = await leakproof(inPackage('web'), ['report', '../../records', '--format', 'json']);
    expect(JSON.parse(output).files.map(({ file }) => file)).toEqual([
      '../api/test/poller.check.js',
      '../app/test/poller.test.js',
      'test/poller.test.js',
    ]);
  });

  test('has each leak written to the baseline that its file reads', async () => {
    const inApp = await leakproof(inPackage('app'), ['baseline', '../../records']);
    expect(inApp.output).toMatch(/Added: 1 leak[^]*other packages: \.\.\/\w+, \.\.\/\w+\./);
    await leakproof(root, ['baseline', 'records']);
    await leakproof(inPackage('web'), ['baseline', '../../records']);
    expect(fs.existsSync(path.join(inPackage('web'), BASELINE))).toBe(false);
    expect(Object.keys(readJson(inPackage('app'), BASELINE).files)).toEqual(['test/poller.test.js']);
    expect(Object.keys(readJson(root, BASELINE).files)).toEqual([
      'packages/api/test/poller.check.js',
      'packages/web/test/poller.test.js',
    ]);

    const another = polling(4444).replace('polls', 'polls again');
    writeFiles(inPackage('web'), {
      ...configWithEntry('vitest'),
      'test/poller.test.js': `${polling(2222)}\n${another}`,
    });
    expect((await rerun(inPackage('web'), 'vitest')).statuses).toEqual({ polls: 'passed', 'polls again': 'failed' });
  });
});

test("a root that lists projects runs its runner's packages once, and the others are scanned beside it", async () => {
  const root = createProject({
    files: {
      ...PACKAGES,
      'package.json': json({ workspaces: { packages: ['./packages/*/'] }, scripts: { test: 'vitest' } }),
      'vitest.config.mjs': `export default { test: { projects: ['packages/web'] } };`,
      'packages/web/vitest.config.mjs': 'export default { test: { globals: true } };',
      'packages/broken/package.json': '{',
    },
  });
  const { output, exitCode } = await leakproof(root, ['scan']);
  expect(output.match(/scanning .*/g)).toEqual(['scanning packages/api with Jest', 'scanning . with Vitest']);
  expect(output).toContain('2 leaks from 2 causes');
  expect(output).toMatch(/packages\/broken was not scanned: .*not valid JSON/);
  expect(exitCode).toBe(2);
});

test('a scan expands the wildcards of workspace patterns and of test scripts', async () => {
  const folders = ['apps/web', 'libs/core', 'tools/api-client', 'libs/old'];
  const files = folders.flatMap((folder, index) => [
    [`${folder}/package.json`, json({ scripts: { test: 'vitest run --globals test/*.test.js' } })],
    [`${folder}/vitest.config.mjs`, 'export default {};'],
    [`${folder}/test/poll.test.js`, polling(1111 + index)],
    [`${folder}/test/slow/poll.test.js`, polling(9999)],
  ]);
  const workspaces = ['{apps,libs}/*', 'tools/[a-c]pi-*', '!libs/old'];
  const root = createProject({ files: { ...Object.fromEntries(files), 'package.json': json({ workspaces }) } });
  const { output, exitCode } = await leakproof(root, ['scan']);
  expect(output.match(/(?<=interval, every )\d+/g)).toEqual(['1111', '1112', '1113']);
  expect(exitCode).toBe(0);
});
