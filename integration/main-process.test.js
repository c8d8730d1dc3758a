// What global setup, a plugin or a reporter leaves in the runner's own process.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { leakproof, readJson } from './support/cli.js';
import { binOf, createProject, RUNNERS, runNode, writeFiles } from './support/project.js';
import { configWithEntry, rerun, runWhole, SOUND } from './support/whole-run.js';

const HANG = /did not exit|close timed out/;

describe.each(RUNNERS)('under %s', (runner) => {
  const isVitest = runner === 'vitest';

  /** Global hooks with these bodies. That of the setup starts in line 2 of up.js. */
  function withHooks(setUp, tearDown = '', { config, options } = {}) {
    const hooks = isVitest ? { globalSetup: './up.js' } : { globalSetup: './up.js', globalTeardown: './down.js' };
    const ending = isVitest ? `return require('./down.js');` : '';
    return {
      ...configWithEntry(runner, { ...hooks, ...config }, options),
      'up.js': `module.exports = async () => {\n${setUp}\n${ending}};`,
      'down.js': `module.exports = async () => {\n${tearDown}\n};`,
      'a.test.js': SOUND,
    };
  }

  const SERVICES = `globalThis.pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, idleTimeoutMillis: 0 });
    globalThis.child = require('node:child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 200000)']);
    globalThis.server = require('node:http').createServer((request, response) => response.end()).listen(0, '127.0.0.1');
    await pool.query('select 1');
    process.env.PORT = server.address().port;
    require('node:fs').openSync('up.js');
    setInterval(() => {}, 1000).unref();
    process.on('SIGUSR2', () => {});`;
  const USES_SERVER = {
    'a.test.js': `test('asks', async () => void (await (await fetch('http://127.0.0.1:' + process.env.PORT)).text()));`,
  };

  test('what teardown does not close fails the run with its line, and is closed', async () => {
    const reporter = `module.exports = class {\n${isVitest ? 'onInit' : 'onRunComplete'}() { setInterval(() => {}, 700); }\n};`;
    const files = {
      ...withHooks(SERVICES, '', { config: { reporters: ['default', './reporter.js'] } }),
      ...USES_SERVER,
      'reporter.js': reporter,
    };
    const root = createProject({ files });
    const { summary, output, exitCode, statuses } = await rerun(root, runner, {
      args: isVitest ? ['--reporter=./reporter.js'] : [],
    });

    expect(statuses).toEqual({ asks: 'passed' });
    expect(summary).toMatch(/^4 causes of leaks.* The run fails\./);
    expect(summary).toMatch(/pool, never ended.*\n +up\.js:2:\d+, through pg.*, in the main process\n.*pool\.end\(\)/);
    expect(summary).toMatch(/child process.*\n +up\.js:3:/);
    expect(summary).toMatch(/server, listening.*\n +up\.js:4:/);
    expect(summary).toMatch(/every 700 ms\n +reporter\.js:2:/);
    expect(output).not.toMatch(HANG);
    expect(exitCode).toBe(1);
  });

  test('what teardown closes is sound, even if it does not wait', async () => {
    const files = {
      ...withHooks(SERVICES, 'pool.end(); child.kill(); server.close(); setTimeout(() => {}, 300);', {
        options: { children: false },
      }),
      ...USES_SERVER,
    };
    const { output, exitCode } = await rerun(createProject({ files }), runner);
    expect(output).not.toContain('leakproof:');
    expect(exitCode).toBe(0);
  });

  /** It ends by itself, some time after the teardown, and says so if nobody has cleared it. */
  const SLOW_END = `setTimeout(() => console.log('left alone'), 4000);`;
  /** What holds the process is said even when it is accepted. */
  const HELD = /has not exited\. It is held by:\s+timeout of 4000 ms\n +down\.js:2:1[^]*left alone/;

  test('warn mode only prints it', async () => {
    const files = withHooks('', SLOW_END, { options: { mode: 'warn' } });
    const { summary, exitCode } = await rerun(createProject({ files }), runner);
    expect(summary).toMatch(/timeout of 4000 ms\n +down\.js:2:1[^]*left alone/);
    expect(exitCode).toBe(0);
  });

  test('it can be allowed', async () => {
    const files = withHooks(`require('leakproof').allowLeaks({ file: 'down.js' }, 'it ends by itself');`, SLOW_END);
    const { summary, output, exitCode } = await rerun(createProject({ files }), runner);
    expect(output).toMatch(HELD);
    expect(summary).toBe('');
    expect(exitCode).toBe(0);
  });

  test('scan lists it, a baseline accepts it, and the summary tells when it is fixed', async () => {
    const root = createProject({ files: withHooks('', SLOW_END) });
    const scan = () => leakproof(root, ['scan', '--runner', runner, '--report-dir', 'records']);
    expect((await scan()).output).toMatch(/down\.js:2:1[^]*1 leak in the main process[^]*0 of 1 test in 1 file/);
    expect((await leakproof(root, ['baseline', 'records'])).output).toMatch(
      /^leakproof-baseline\.json lists 1 leak\. Added: 1 leak\.\n\nAccepted:\n {2}\(main process of \w+\): .*down\.js.*\n$/,
    );
    const known = await rerun(root, runner);
    expect(known.summary).toBe('');
    expect(known.output).toMatch(HELD);
    expect(known.exitCode).toBe(0);

    writeFiles(root, withHooks(''));
    const { summary } = await rerun(root, runner, { env: { LEAKPROOF_REPORT_DIR: 'records' } });
    expect(summary).toMatch(/^1 baseline entry is now fixed/);
    await leakproof(root, ['baseline', 'records', '--prune']);
    expect(readJson(root, 'leakproof-baseline.json').files).toEqual({});
    expect((await scan()).output).not.toContain('from other runs');
    expect(fs.readdirSync(path.join(root, 'records'))).toHaveLength(1);
  });

  test('a program that starts the runner keeps what it opens', async () => {
    const start = isVitest
      ? `await (await import('vitest/node')).startVitest('test', [], { run: true });`
      : `await (await import('node:module')).createRequire(import.meta.url)('jest').runCLI({ runInBand: true }, ['.']);`;
    const files = { ...withHooks('', SLOW_END), 'main.mjs': start };
    const { output, exitCode } = await runNode(['main.mjs'], { cwd: createProject({ files }) });
    expect(output).toMatch(/timeout of 4000 ms[^]*left alone/);
    expect(exitCode).toBe(0);
  });
});

test('Vitest names the TypeScript line of a plugin and of global setup', async () => {
  const types = 'interface Unused {\n  field: string;\n}\n';
  const files = {
    'vitest.config.ts': `import { leakproof } from 'leakproof/vitest/plugin';
      import { styles } from './styles';
      export default { plugins: [styles(), leakproof()], test: { globals: true, globalSetup: './seed.ts' } };`,
    'styles.ts': `${types}export const styles = () => ({ name: 'styles', configureServer: () => void setInterval(() => {}, 150) });`,
    'seed.ts': `${types}\nexport default function (): void {\n  setInterval(() => {}, 250);\n}`,
    'a.test.js': SOUND,
  };
  const { summary, exitCode } = await rerun(createProject({ files }), 'vitest');
  expect(summary).toMatch(/every 150 ms\n +styles\.ts:4:\d+, in the main process\n.*pass it to clearInterval/);
  expect(summary).toMatch(/every 250 ms\n +seed\.ts:6:3/);
  expect(exitCode).toBe(1);
});

test("Jest names the TypeScript line of a project's global setup, after the last of several teardowns", async () => {
  const transform = { '\\.ts$': ['babel-jest', { presets: ['@babel/preset-typescript'] }] };
  const project = { transform, globalSetup: './seed.ts', globalTeardown: './first.js' };
  const { summary, exitCode } = await runWhole('jest', {
    config: { projects: [project], globalTeardown: './last.js' },
    files: {
      'seed.ts': `interface Unused {\n  field: string;\n}\nmodule.exports = (): void => {
        setInterval(() => {}, 250);
        globalThis.timer = setInterval(() => {}, 350);\n};`,
      'first.js': 'module.exports = () => {};',
      'last.js': 'module.exports = () => clearInterval(globalThis.timer);',
      'a.test.js': SOUND,
    },
  });
  expect(summary).toMatch(/^1 cause.*\n.*every 250 ms\n +seed\.ts:5:9/);
  expect(exitCode).toBe(1);
});

test("in band, what Jest's setup files and a warned test leave is not the main process's", async () => {
  const root = createProject({
    files: {
      ...configWithEntry('jest', { setupFiles: ['./early.js'], forceExit: true }, { mode: 'warn' }),
      'early.js': 'setInterval(() => {}, 1000);',
      'a.test.js': `test('polls', () => { const poll = () => setTimeout(poll, 5); poll(); });`,
      'broken.test.js': 'throw new Error("broken");',
    },
  });
  const { output } = await runNode([binOf('jest'), '--runInBand'], { cwd: root });
  expect(output).toMatch(/leakproof: 1 cause of leaks/);
  expect(output).not.toContain('main process');
});
