// An entry that is in the configuration either watches, or fails the run and says why.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readJson } from './support/cli.js';
import { binOf, createProject, isAtLeast, RUNNERS, runNode } from './support/project.js';
import { configWithEntry, LEAKY, rerun, runWhole, SOUND } from './support/whole-run.js';

const NO_EFFECT = /^its entry is in the configuration but took no effect, so the run fails\./;
const PRESERVE = ['--preserve-symlinks', '--preserve-symlinks-main'];

const vitestConfig = (config) => ({
  'vitest.config.mjs': `import { leakproof } from 'leakproof/vitest/plugin'; export default ${config};`,
});

describe.each(RUNNERS)('a %s that Node knows by another path than its real one', (runner) => {
  const [name, bin] = runner === 'vitest' ? ['vitest', 'vitest/vitest.mjs'] : ['@jest/core', 'jest-cli/bin/jest.js'];

  function withLinkedRunner() {
    const root = createProject({
      files: {
        ...configWithEntry(runner, { globalSetup: './up.js' }),
        'up.js': 'module.exports = () => void setInterval(() => {}, 1111);',
        'a.test.js': LEAKY,
      },
    });
    const installed = /^.*node_modules/.exec(binOf(runner))[0];
    const link = path.join(root, 'node_modules', name);
    const real = path.join(root, 'node_modules/.store/other-name');
    fs.cpSync(path.join(installed, name), real, { recursive: true });
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(real, link, 'junction');
    if (runner === 'jest')
      fs.cpSync(path.join(installed, 'jest-cli'), path.join(root, 'node_modules/jest-cli'), { recursive: true });
    return root;
  }

  const WATCHED = 'this test leaked 1 resource';
  /** Before Vitest 4 a worker then loads Vitest twice, and the setup files get the copy that runs nothing. */
  const inWorkers = runner === 'jest' || isAtLeast('vitest', 4) ? WATCHED : 'took no effect, so the run fails';

  test.each([
    ['flags', WATCHED, PRESERVE, {}],
    ['NODE_OPTIONS', inWorkers, [], { NODE_OPTIONS: PRESERVE.join(' ') }],
  ])('with links preserved by %s, says "%s"', async (_how, verdict, flags, env) => {
    const args = [...flags, `node_modules/${bin}`, ...(runner === 'vitest' ? ['run'] : [])];
    const { output, exitCode } = await runNode(args, { cwd: withLinkedRunner(), env });
    expect(output).toContain(verdict);
    expect(output).toMatch(/The run fails\.[^]*every 1111 ms\n +up\.js:1:/);
    expect(exitCode).toBe(1);
  });
});

describe('under Vitest', () => {
  test.each([
    ['under `test`', '{ test: { globals: true, plugins: [leakproof()] } }'],
    ['not called', '{ plugins: [leakproof], test: { globals: true } }'],
  ])('a plugin that is %s fails the run', async (_how, config) => {
    const root = createProject({ files: { ...vitestConfig(config), 'a.test.js': SOUND } });
    const { summary, exitCode } = await rerun(root, 'vitest');
    expect(summary).toMatch(NO_EFFECT);
    expect(summary).toContain('What leakproof() returns must be in `plugins`');
    expect(exitCode).toBe(1);
  });

  test('a plugin that is under `test` fails ng test too', async () => {
    const ng = 'node_modules/@angular/cli/bin/ng.js';
    const files = {
      ...vitestConfig('{ test: { globals: true, plugins: [leakproof()] } }'),
      'node_modules/@angular/cli/package.json': '{}',
      [ng]: `import('vitest/node').then(({ startVitest }) => startVitest('test', [], { watch: false }));`,
      'a.test.js': SOUND,
    };
    const { output, exitCode } = await runNode([ng], { cwd: createProject({ files }) });
    expect(output).toContain('What leakproof() returns must be in `plugins`');
    expect(exitCode).toBe(1);
  });

  test('a project that drops the setup entry fails the run', async () => {
    const files = {
      ...configWithEntry('vitest'),
      // As if the setup files were read from elsewhere.
      'forget.mjs': `export default class {
        onInit(vitest) {
          for (const { config } of vitest.projects)
            Object.defineProperty(config, 'setupFiles', { get: () => [], set() {} });
        }
      }`,
      'a.test.js': SOUND,
    };
    const { root, summary, exitCode } = await rerun(createProject({ files }), 'vitest', {
      args: ['--reporter=./forget.mjs'],
    });
    expect(summary).toMatch(NO_EFFECT);
    expect(summary).toContain('Vitest ran a.test.js');
    expect([exitCode, readJson(root, 'report.json').success]).toEqual([1, false]);
  });
});

describe('under Jest', () => {
  const LINTER = `module.exports = class {
    async runTests(tests, watcher, onStart, onResult) {
      for (const test of tests)
        await onResult(test, {
          ...require('@jest/test-result').createEmptyTestResult(), testFilePath: test.path, numPassingTests: 1,
          testResults: [{ title: 'lint', ancestorTitles: [], status: 'passed', failureMessages: [] }],
        });
    }
  };`;
  const files = { 'linter.js': LINTER, 'a.test.js': SOUND };

  test('an entry that later keys of the configuration replace fails the run', async () => {
    const config = `module.exports = {
      ...require('leakproof/jest/config').withLeakproof({ transform: {} }), setupFilesAfterEnv: [], globals: {},
    };`;
    const root = createProject({ files: { 'jest.config.cjs': config, 'a.test.js': SOUND } });
    const { summary, exitCode } = await rerun(root, 'jest');
    expect(summary).toMatch(NO_EFFECT);
    expect([exitCode, readJson(root, 'report.json').success]).toEqual([1, false]);
  });

  test('a runner that keeps the only project from the entry fails the run', async () => {
    const { summary, exitCode } = await runWhole('jest', { config: { runner: './linter.js' }, files });
    expect(summary).toMatch(NO_EFFECT);
    expect(exitCode).toBe(1);
  });

  test.each([
    ['the option', { options: { mode: 'off' } }],
    ['the variable', { env: { LEAKPROOF: 'off' } }],
  ])('it passes when %s switches detection off', async (_how, settings) => {
    const { statuses, exitCode } = await runWhole('jest', { config: { runner: './linter.js' }, files, ...settings });
    expect([statuses, exitCode]).toEqual([{ lint: 'passed' }, 0]);
  });

  test("a linter's project beside the tests is only named", async () => {
    const projects = [{ transform: {} }, { runner: './linter.js', testMatch: ['<rootDir>/linter.js'] }];
    const { summary, exitCode } = await runWhole('jest', { config: { projects }, files });
    expect(summary).toMatch(/^1 file ran unwatched.*\n +linter\.js\n/);
    expect(exitCode).toBe(0);
  });
});

test.each([
  ['vitest', ['list']],
  ['vitest', ['run', '--passWithNoTests', 'none']],
  ['vitest', ['run', '-t', 'none']],
  ['jest', ['--listTests']],
  ['jest', ['--showConfig']],
  ['jest', ['--passWithNoTests', 'none']],
  ['jest', ['-t', 'none']],
])('%s %j runs no test, and passes', async (runner, args) => {
  const root = createProject({ files: { ...configWithEntry(runner), 'a.test.js': SOUND } });
  const { output, exitCode } = await runNode([binOf(runner), ...args], { cwd: root });
  expect(output).not.toContain('leakproof:');
  expect(exitCode).toBe(0);
});
