// Every way to switch leakproof on, and every way to run the runners.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { binOf, createProject, run, RUNNERS, runNode, startNode, writeConfig, writeFiles } from './support/project.js';

const suite = (name, header = '') => `${header}
describe('${name}', () => {
  afterAll(() => {});
  test('${name} leaky', () => {
    setInterval(() => {}, 1000);
  });
});
test('${name} clean', () => new Promise((resolve) => setTimeout(resolve, 5)));`;
const FILES = { 'a.test.js': suite('a'), 'b.test.js': suite('b'), 'c.test.js': suite('c') };

function expectVerdicts({ tests, files, exitCode, output }) {
  for (const name of ['a', 'b', 'c']) {
    expect(tests[`${name} clean`]?.status, output).toBe('passed');
    expect(tests[`${name} leaky`].errors).toEqual([
      expect.stringMatching(new RegExp(`leaked 1 resource[^]*${name}.test.js:5:5`)),
    ]);
    expect(files[`${name}.test.js`].message).not.toContain('this file leaked');
  }
  expect(output).not.toMatch(/did not exit|failed to exit|Unhandled|is disabled/);
  expect(exitCode).toBe(1);
}

const SHARED_WORKER = ['--no-isolate', '--no-file-parallelism'];

test.each(
  Object.entries({
    'the forks pool': { args: ['--pool=forks'] },
    'the threads pool': { args: ['--pool=threads'] },
    'the vmThreads pool': { args: ['--pool=vmThreads'] },
    'forks without isolation': { args: ['--pool=forks', ...SHARED_WORKER] },
    'threads without isolation': { args: ['--pool=threads', ...SHARED_WORKER] },
    'hooks in parallel': { config: { sequence: { hooks: 'parallel' } } },
    jsdom: { config: { environment: 'jsdom' } },
    'the entry listed twice': {
      setup: ['leakproof/vitest', './again.js', 'leakproof/vitest'],
      files: { ...FILES, 'again.js': `import 'leakproof/vitest';` },
    },
    'fake timers from an earlier setup file': {
      setup: ['./fake.js', 'leakproof/vitest', './real.js'],
      config: { sequence: { setupFiles: 'list' } },
      files: {
        ...FILES,
        'fake.js': `vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate'] });`,
        'real.js': 'vi.useRealTimers();',
      },
    },
  }),
)('Vitest with %s', async (_name, options) => {
  expectVerdicts(await run('vitest', { files: FILES, ...options }));
});

const ESM_FILES = Object.fromEntries(
  ['a', 'b', 'c'].map((name) => [`${name}.test.js`, suite(name, `import 'leakproof';`)]),
);

test.each(
  Object.entries({
    workers: { args: ['--maxWorkers=2', '--no-cache'] },
    '--runInBand': { args: ['--runInBand'] },
    'the entry in setupFiles': { setup: [], config: { setupFiles: ['leakproof/jest'] } },
    'the node environment': { setup: [], config: { testEnvironment: 'leakproof/jest/node' } },
    'the jsdom environment': { setup: [], config: { testEnvironment: 'leakproof/jest/jsdom' } },
    "Jest's own jsdom environment": { config: { testEnvironment: 'jsdom' } },
    'all three at once': { config: { setupFiles: ['leakproof/jest'], testEnvironment: 'leakproof/jest/node' } },
    'modules and mocks reset for each test': {
      config: { resetModules: true, resetMocks: true, restoreMocks: true, automock: true },
    },
    'native ES modules': {
      files: { ...ESM_FILES, 'package.json': '{ "type": "module" }' },
      nodeArgs: ['--experimental-vm-modules'],
      config: { transform: {} },
    },
  }),
)('Jest with %s', async (_name, options) => {
  expectVerdicts(await run('jest', { files: FILES, ...options }));
});

test("Jest's --detectLeaks finds no sandbox kept", async () => {
  const text = `test('uses a timer', () => new Promise((resolve) => setTimeout(resolve, 1)));`;
  const { exitCode, output } = await run('jest', {
    files: { 'a.test.js': text, 'b.test.js': text },
    args: ['--detectLeaks', '--runInBand'],
  });
  expect(exitCode, output).toBe(0);
});

test('without isolation, what a shared module opened is reported once and left open', async () => {
  const text = (name) =>
    `import { timer } from './shared.js'; test('${name}', () => expect(timer._destroyed).toBe(false));`;
  const { statuses, files } = await run('vitest', {
    args: SHARED_WORKER,
    files: {
      'shared.js': 'export const timer = setInterval(() => {}, 1000);',
      'a.test.js': text('a'),
      'b.test.js': text('b'),
    },
  });
  expect(statuses).toEqual({ a: 'passed', b: 'passed' });
  expect(Object.values(files).filter(({ message }) => message.includes('this file leaked'))).toHaveLength(1);
});

test.each(RUNNERS)('%s in watch mode follows an edit', async (runner) => {
  const root = createProject({ files: { 'a.test.js': `test('edited', () => { setInterval(() => {}, 1000); });` } });
  writeConfig(root, runner);
  const watcher = startNode([binOf(runner), ...(runner === 'vitest' ? ['--watch'] : ['--watchAll', '--no-watchman'])], {
    cwd: root,
  });
  onTestFinished(() => {
    watcher.stop();
    return watcher.done;
  });
  const shows = (pattern) => vi.waitFor(() => expect(watcher.read()).toMatch(pattern), { timeout: 60_000 });

  // These come through two pipes, in either order.
  await shows(/LeakError/);
  await shows(/Watching for file changes|Ran all test suites/);
  writeFiles(root, { 'a.test.js': `test('edited', () => { clearInterval(setInterval(() => {}, 1000)); });` });
  await shows(/LeakError[^]*Tests:? +1 passed/);
});

describe('a clear error for', () => {
  test('the entry of the other runner', async () => {
    const files = { 'a.test.js': `test('a', () => {});` };
    expect((await run('jest', { files, setup: ['leakproof/vitest'] })).output).toContain(
      'Under Jest, use leakproof/jest',
    );
    expect((await run('vitest', { files, setup: ['leakproof/jest'] })).output).toContain(
      'under Vitest, use leakproof/vitest',
    );
  });

  test.each(RUNNERS)('a bad LEAKPROOF variable under %s', async (runner) => {
    const { output, exitCode } = await run(runner, { files: FILES, env: { LEAKPROOF: 'loud' } });
    expect(output).toContain("the LEAKPROOF variable must be one of 'fail', 'warn', 'off', but it is 'loud'");
    expect(exitCode).toBe(1);
  });

  test('a version of Vitest that is not supported', async () => {
    const root = createProject({
      files: { 'node_modules/vitest/package.json': '{ "version": "2.0.5" }', 'node_modules/vitest/index.js': '' },
    });
    fs.cpSync(path.join(inject('workspace'), 'node_modules/leakproof'), path.join(root, 'node_modules/leakproof'), {
      recursive: true,
    });
    const { output } = await runNode(['--input-type=module', '-e', `import 'leakproof/vitest';`], { cwd: root });
    expect(output).toContain('leakproof supports Vitest 2.1 and later, but this is Vitest 2.0.5');
  });
});

test("Vitest can take the CommonJS entry, as it does under Yarn's Plug'n'Play", async () => {
  const { statuses } = await run('vitest', {
    setup: ['../../node_modules/leakproof/dist/vitest.cjs'],
    files: { 'a.test.js': `test('leaky', () => void setInterval(() => {}, 1000));` },
  });
  expect(statuses).toEqual({ leaky: 'failed' });
});
