// What outlives a test file is not blamed on it, and what that may be using is not closed.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { isAtLeast, run, testSince } from './support/project.js';

const NEW_POOL = "new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 1 })";
const inEachOfThree = (text) => Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.js`, text(name)]));
const read = (root, file) => fs.readFileSync(path.join(root, file), 'utf8');
const runInBand = (files, config, options) =>
  run('jest', { files, config: { transform: {}, ...config }, args: ['--runInBand'], ...options });

function expectAllPassed({ exitCode, output, statuses }) {
  expect(exitCode, output).toBe(0);
  expect(Object.keys(statuses).length).toBeGreaterThan(0);
  expect(output).not.toMatch(/is disabled|did not exit/);
}

describe('Jest in band', () => {
  const SERVER = {
    'app.js': `
      const app = (module.exports = { answer: async (_request, response) => {
        app.pool ??= ${NEW_POOL};
        app.log ??= require('node:fs').createWriteStream('requests.log');
        app.timer ??= setInterval(() => {}, 60000);
        app.log.write('request\\n');
        response.end(await app.pool.query('select 1').then(() => 'ok', (error) => error.message));
      } });`,
    'start.js': `
      module.exports = async () => {
        const app = require('./app.js');
        app.server = require('node:http').createServer(app.answer);
        await require('node:events').once(app.server.listen(0, '127.0.0.1'), 'listening');
        process.env.APP_URL = 'http://127.0.0.1:' + app.server.address().port;
      };`,
    'stop.js': `
      module.exports = async () => {
        const app = require('./app.js');
        clearInterval(app.timer);
        app.server.close();
        await Promise.all([app.pool.end(), new Promise((resolve) => app.log.end(resolve))]);
      };`,
  };
  const globalServer = { globalSetup: './start.js', globalTeardown: './stop.js' };
  const asks = (name) =>
    `test('${name}', async () => expect(await (await fetch(process.env.APP_URL)).text()).toBe('ok'));`;

  test.each([
    ['only global setup loads', asks],
    ['the tests load too', (name) => `require('./app.js'); require('pg'); ${asks(name)}`],
  ])('leaves alone what a global server opens on its first request, in code that %s', async (_title, text) => {
    const result = await runInBand({ ...SERVER, ...inEachOfThree(text) }, globalServer);
    expectAllPassed(result);
    expect(read(result.root, 'requests.log')).toBe('request\n'.repeat(3));
  });

  test("still reports and closes the tests' own leaks beside a global server", async () => {
    const leaky = `${asks('asks')}\ntest('leaks', () => ${NEW_POOL}.query('select 1'));`;
    const { tests, output } = await runInBand({ ...SERVER, 'a.test.js': leaky }, globalServer);
    expect(tests.asks.status).toBe('passed');
    expect(tests.leaks.message).toContain('pg pool, never ended');
    expect(output).not.toContain('did not exit');
  });

  test('leaves alone the stream that a reporter opens at the first result', async () => {
    const reporter = `
      module.exports = class {
        onTestCaseResult(_file, { title }) {
          (this.log ??= require('node:fs').createWriteStream('results.log')).write(title);
        }
        onRunComplete() {
          return new Promise((resolve) => this.log.end(resolve));
        }
      };`;
    const result = await runInBand(
      { 'reporter.js': reporter, ...inEachOfThree((name) => `test('${name}', () => expect(1).toBe(1));`) },
      { reporters: ['default', './reporter.js'] },
    );
    expectAllPassed(result);
    expect([...read(result.root, 'results.log')].sort()).toEqual(['a', 'b', 'c']);
  });

  test("reports a pool that a test keeps in global setup's object, and leaves it open", async () => {
    const { output } = await runInBand(
      {
        'start.js': 'module.exports = () => void (globalThis.shared = {});',
        'stop.js': "module.exports = () => shared.pool.end().then(() => console.log('ended by its owner'));",
        ...inEachOfThree((name) => `test('${name}', () => (shared.pool ??= ${NEW_POOL}).query('select 1'));`),
      },
      globalServer,
    );
    expect(output).toContain('pg pool, never ended');
    expect(output).toContain('1 failed, 2 passed');
    expect(output).toContain('ended by its owner');
  });
});

describe('a custom environment', () => {
  const CLIENTS = `
    global.pool = ${NEW_POOL};
    global.client = new (require('pg').Client)(process.env.DATABASE_URL);
    await global.client.connect();
    let timer;
    global.startPolling = () => void (timer ??= setInterval(() => {}, 60000));
    const close = async () => {
      clearInterval(timer);
      await Promise.all([global.pool.end(), global.client.end(), global.stored?.end()]);
      require('node:fs').appendFileSync('closed.log', 'x');
    };`;
  const jestEnvironment = (base) => `
    const { default: Base } = require('${base}');
    module.exports = class extends Base {
      async setup() {
        const { global } = this;
        ${CLIENTS}
        this.close = close;
        await super.setup();
      }
      async teardown() {
        await this.close();
        await super.teardown();
      }
    };`;
  const vitestEnvironment = `
    const require = process.getBuiltinModule('node:module').createRequire(process.cwd() + '/');
    export default {
      name: 'own',
      ${isAtLeast('vitest', 4) ? 'viteEnvironment' : 'transformMode'}: 'ssr',
      async setup(global) {
        ${CLIENTS}
        return { teardown: close };
      },
    };`;
  const inJest = (base, setup) => (files) =>
    runInBand(
      { 'environment.js': jestEnvironment(base), ...files },
      { testEnvironment: './environment.js' },
      { setup },
    );

  describe.each([
    ['of Jest', inJest('jest-environment-node')],
    ["that extends leakproof's", inJest('leakproof/jest/node', [])],
    [
      'of Vitest',
      (files) =>
        run('vitest', {
          files: { 'environment.mjs': vitestEnvironment, ...files },
          config: { environment: './environment.mjs' },
        }),
    ],
  ])('%s', (_title, runWith) => {
    test('answers for its own pool, client and timer', async () => {
      const uses = (name) =>
        `test('${name}', () => Promise.all([pool.query('select 1'), client.query('select 1'), startPolling()]));`;
      const result = await runWith(inEachOfThree(uses));
      expectAllPassed(result);
      expect(read(result.root, 'closed.log')).toBe('xxx');
    });

    test("gets back a test's checkout, and finds open what the test has handed to it", async () => {
      const { root, tests } = await runWith({
        'a.test.js': `
          test('forgets', async () => void (await pool.connect()));
          test('queries', () => pool.query('select 1'));
          test('stores', () => (globalThis.stored = ${NEW_POOL}).query('select 1'));`,
      });
      expect(tests.forgets.message).toMatch(/checked out and not released[^]*a\.test\.js:2:/);
      expect(tests.queries.status).toBe('passed');
      expect(tests.stores.message).toContain('pg pool, never ended');
      expect(read(root, 'closed.log')).toBe('x');
    });
  });
});

describe('a Vitest worker that is used again', () => {
  const ONE_WORKER = isAtLeast('vitest', 4)
    ? [['isolate: false', { isolate: false, maxWorkers: 1 }]]
    : [
        ['singleFork', { poolOptions: { forks: { singleFork: true } } }],
        ['singleThread', { pool: 'threads', poolOptions: { threads: { singleThread: true } } }],
      ];

  test.each(ONE_WORKER)('keeps a pool on globalThis open under %s', async (_title, config) => {
    const uses = (name) => `globalThis.pool ??= ${NEW_POOL};\ntest('${name}', () => pool.query('select 1'));`;
    const { statuses, output } = await run('vitest', { files: inEachOfThree(uses), config });
    expect(statuses).toEqual({ a: 'passed', b: 'passed', c: 'passed' });
    expect(output).toContain('pg pool, never ended');
  });

  testSince(
    'vitest',
    3,
    2,
  )("keeps open what a test has handed to a worker's fixture", async () => {
    const { root, tests } = await run('vitest', {
      files: {
        'a.test.js': `
          const shared = async ({}, use) => {
            const holder = {};
            await use(holder);
            require('node:fs').writeFileSync('ending.log', String(holder.pool.ending));
            await holder.pool.end();
          };
          test.extend({ shared: [shared, { scope: 'worker' }] })('stores', ({ shared }) => (shared.pool = ${NEW_POOL}).query('select 1'));`,
      },
      config: { isolate: false },
    });
    expect(tests.stores.message).toContain('pg pool, never ended');
    expect(read(root, 'ending.log')).toBe('false');
  });
});
