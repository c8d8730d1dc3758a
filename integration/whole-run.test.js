// The entries for the whole run: what they reach, what they compose with, and the summary.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { leakproof, readJson, recordsIn } from './support/cli.js';
import { binOf, createProject, isAtLeast, RUNNERS, runNode, startNode, writeFiles } from './support/project.js';
import { configWithEntry, LEAKY, rerun, runWhole, SOUND } from './support/whole-run.js';

describe.each(RUNNERS)('under %s', (runner) => {
  const isVitest = runner === 'vitest';

  /** A glob, a folder and an inline project. Before Vitest 3.2 they are listed in a file of their own. */
  function withProjects(options) {
    if (!isVitest) {
      const inline = { displayName: 'inline', transform: {}, testMatch: ['<rootDir>/inline/*.test.js'] };
      return {
        ...configWithEntry(runner, { projects: ['<rootDir>/packages/*', '<rootDir>/tools', inline] }, options),
        'packages/api/jest.config.js': `module.exports = { displayName: 'api', transform: {} };`,
        'tools/jest.config.js': `module.exports = { transform: {}, setupFilesAfterEnv: ['./mild.js'] };`,
        'tools/mild.js': `require('leakproof').configure({ kinds: { timer: 'warn' } });`,
      };
    }
    const projects = ['packages/*', './tools', { test: { name: 'inline', globals: true, include: ['inline/*.js'] } }];
    return {
      ...configWithEntry(runner, isAtLeast('vitest', 3, 2) ? { projects } : {}, options),
      ...(isAtLeast('vitest', 3, 2) ? {} : { 'vitest.workspace.json': JSON.stringify(projects) }),
      'packages/api/vitest.config.mjs': `export default { test: { name: 'api', globals: true } };`,
      'tools/vitest.config.mjs': `export default { test: { globals: true, setupFiles: ['./mild.mjs'] } };`,
      'tools/mild.mjs': `import { configure } from 'leakproof'; configure({ kinds: { timer: 'warn' } });`,
    };
  }

  test('one entry watches every project with its options, which configure() overrides', async () => {
    const server = `test('serves', () => void require('node:net').createServer().listen(0, '127.0.0.1'));`;
    const root = createProject({
      files: {
        ...withProjects({ kinds: { timer: 'fail', descriptor: 'off' } }),
        'packages/api/api.test.js': `${LEAKY.replace('polls', 'api')}
          test('reads', () => void require('node:fs').openSync(__filename));`,
        'tools/tools.test.js': `test('tools', () => void setTimeout(() => {}, 900));`,
        'inline/inline.test.js': server,
      },
    });
    const { statuses, summary, exitCode } = await rerun(root, runner);
    expect(statuses).toEqual({ api: 'failed', reads: 'passed', tools: 'passed', serves: 'failed' });
    expect(summary).toMatch(/^3 causes of leaks/);
    expect(summary).not.toContain('unwatched');
    expect(exitCode).toBe(1);
  });

  test('the summary has causes by harm, then notes, then what the baseline no longer needs', async () => {
    const entry = { test: 'adds', kind: 'timer', source: 'a.test.js', code: 'gone();', count: 1 };
    const root = createProject({
      files: {
        ...configWithEntry(runner, {}, { kinds: { server: 'note' }, reportDir: 'records' }),
        'leakproof-baseline.json': JSON.stringify({
          formatVersion: 1,
          files: { 'a.test.js': [entry, { ...entry, test: 'skipped' }] },
        }),
        'poller.js': `module.exports = () => void setInterval(() => {}, 1000);`,
        'a.test.js': `${SOUND}
          test.skip('skipped', () => {});
          test.each([1, 2, 3])('reads %s', () => void require('node:fs').openSync(__filename));
          test.each([1, 2])('polls %s', () => require('./poller.js')());
          test.each([1, 2])('serves %s', () => void require('node:net').createServer().listen(0, '127.0.0.1'));`,
      },
    });
    const child = startNode([binOf(runner), ...(isVitest ? ['run', '--reporter=json'] : ['--json'])], { cwd: root });
    let stdout = '';
    child.child.stdout.on('data', (text) => (stdout += text));
    const { output, exitCode } = await child.done;

    // Vitest 5 writes it to a file, and says where.
    const [, file] = /^JSON report written to (.*)\n$/.exec(stdout) ?? [];
    expect(file ? readJson(file) : JSON.parse(stdout)).toMatchObject({ numFailedTests: 5, numPassedTests: 3 });
    expect(output).toMatch(
      new RegExp(
        [
          String.raw`leakproof: 2 causes of leaks.*`,
          String.raw` +1\. interval, every 1000 ms\n +poller\.js:1:\d+, in 2 tests\n.*clearInterval\(\)\.`,
          String.raw` +2\. file descriptor.*\n +a\.test\.js:3:\d+, in 3 tests\n.*\n`,
          String.raw`1 note, which fails nothing: server.* \(a\.test\.js:5:\d+\).*\n`,
          String.raw`1 baseline entry is now fixed`,
        ].join('\n'),
      ),
    );
    // The noted servers were closed, or Jest would not have ended.
    expect(exitCode).toBe(1);
    expect(recordsIn(root, 'records')[0].findings.filter(({ status }) => status === 'noted')).toHaveLength(2);
    const report = await leakproof(root, ['report', 'records']);
    expect(report.output).toMatch(/Notes, which fail nothing\s+1\. server[^]*5 leaks from 2 causes/);
    await leakproof(root, ['baseline', 'records']);
    expect(JSON.stringify(readJson(root, 'leakproof-baseline.json'))).not.toContain('server');
  });

  test('a clean shard prints nothing, beside a setup entry that is listed too', async () => {
    const { output, exitCode, files } = await runWhole(runner, {
      config: { [isVitest ? 'setupFiles' : 'setupFilesAfterEnv']: [`leakproof/${runner}`] },
      files: { 'a.test.js': SOUND, 'b.test.js': SOUND, 'c.test.js': SOUND, 'd.test.js': SOUND },
      args: ['--shard=1/2', '--maxWorkers=2', ...(isAtLeast('vitest', 3) || !isVitest ? [] : ['--minWorkers=1'])],
    });
    expect(Object.keys(files)).toHaveLength(2);
    expect(output).not.toContain('leakproof:');
    expect(exitCode).toBe(0);
  });

  test('a file that a custom runner keeps from leakproof is named, and fails the run', async () => {
    const ofVitest = `export default class {
      constructor(config) { this.config = config; }
      importFile(file, source) { return source === 'setup' ? undefined : import(file); }
    }`;
    const ofJest = `module.exports = async (global, config, environment, runtime, testFilePath) => ({
      ...require('@jest/test-result').createEmptyTestResult(), testFilePath, numPassingTests: 1,
      testResults: [{ title: 'a', ancestorTitles: [], status: 'passed', failureMessages: [] }],
    });`;
    const { summary, exitCode } = await runWhole(runner, {
      config: isVitest ? { runner: './runner.mjs' } : { testRunner: './runner.js' },
      files: { 'runner.mjs': ofVitest, 'runner.js': ofJest, 'a.test.js': `test('a', () => {});` },
    });
    expect(summary).toMatch(/^its entry .* took no effect, so the run fails\. \w+ ran a\.test\.js /);
    expect(exitCode).toBe(1);
  });

  test('each round of watch mode has its own summary', async () => {
    const root = createProject({ files: { ...configWithEntry(runner), 'a.test.js': LEAKY } });
    const watcher = startNode([binOf(runner), ...(isVitest ? ['--watch'] : ['--watchAll', '--no-watchman'])], {
      cwd: root,
    });
    onTestFinished(() => {
      watcher.stop();
      return watcher.done;
    });
    const shows = (pattern) => vi.waitFor(() => expect(watcher.read()).toMatch(pattern), { timeout: 100_000 });

    await shows(/leakproof: 1 cause.*\n.*every 1000 ms/);
    // The runner's watcher may start after the first round.
    await vi.waitFor(
      () => {
        if (!watcher.read().includes('2000 ms')) writeFiles(root, { 'a.test.js': LEAKY.replace('1000', '2000') });
        expect(watcher.read()).toMatch(/leakproof: 1 cause.*\n.*every 2000 ms/);
      },
      { timeout: 100_000, interval: 4000 },
    );
  });
});

test('withLeakproof composes with a function, a preset, coverage and the command line', async () => {
  const root = createProject({
    files: {
      'jest.config.mjs': `import { withLeakproof } from 'leakproof/jest/config';
        export default withLeakproof(async () => ({ preset: './preset/jest-preset.js', globals: { OWN: 1 }, collectCoverage: true }));`,
      'preset/jest-preset.js': `module.exports = { globals: { PRESET: 2 }, globalSetup: __dirname + '/up.js', globalTeardown: __dirname + '/down.js' };`,
      'preset/up.js': `module.exports = () => void (globalThis.timer = setInterval(() => {}, 1000));`,
      'preset/down.js': `module.exports = () => clearInterval(globalThis.timer);`,
      'given.js': `globalThis.GIVEN = 3;`,
      'poller.js': `module.exports = () => {\n  setInterval(() => {}, 500);\n};`,
      'a.test.js': `test('is set up', () => expect([OWN, PRESET, GIVEN]).toEqual([1, 2, 3]));
        test('polls', () => require('./poller.js')());`,
    },
  });
  const args = ['--reporters=default', '--setupFilesAfterEnv=./given.js'];
  const { statuses, summary, exitCode } = await rerun(root, 'jest', { args });
  expect(statuses).toEqual({ 'is set up': 'passed', polls: 'failed' });
  expect(summary).toMatch(/^1 cause.*\n.*every 500 ms\n +poller\.js:2:3/);
  expect(Object.keys(readJson(root, 'report.json').coverageMap).join()).toContain('poller.js');
  // The preset's global could reach the leak, so that is closed only after the teardown.
  expect(exitCode).toBe(1);
});

test('the plugin composes with mergeConfig and a DOM, and leaves `vite build` alone', async () => {
  const root = createProject({
    files: {
      'vite.config.mjs': `import { mergeConfig } from 'vite';
        import { leakproof } from 'leakproof/vitest/plugin';
        const base = { plugins: [leakproof()], build: { lib: { entry: 'main.js', formats: ['es'] } } };
        export default async () => mergeConfig(base, { test: { globals: true, environment: 'jsdom' } });`,
      'main.js': 'export const one = 1;',
      'a.test.js': `test('listens', () => window.addEventListener('resize', () => {}));`,
    },
  });
  expect((await rerun(root, 'vitest')).summary).toMatch(/^1 cause.*\n.*listener for 'resize'/);
  const build = `const net = await import('node:net'), { listen } = net.Server.prototype;
    await (await import('vite')).build({ logLevel: 'silent' });
    console.log(net.Server.prototype.listen === listen);`;
  expect(await runNode(['--input-type=module', '-e', build], { cwd: root })).toEqual({ exitCode: 0, output: 'true\n' });
});

test.each([
  [
    `require('leakproof/jest/config').withLeakproof({}, { mod: 'warn' })`,
    "unknown key 'mod' in withLeakproof()'s options",
  ],
  [`require('leakproof/jest/config').withLeakproof()`, "withLeakproof()'s first argument must be Jest's configuration"],
  [`require('leakproof/vitest/plugin').leakproof({ mode: 'loud' })`, "mode must be one of 'fail', 'warn', 'off'"],
])('%s names its mistake', async (call, message) => {
  const { output, exitCode } = await runNode(['-e', call], { cwd: createProject({}) });
  expect(output).toContain(message);
  expect(exitCode).toBe(1);
});
