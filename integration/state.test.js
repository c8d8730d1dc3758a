// State that a test leaves changed, and what the failure of a later test says of it.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { DOMS, run, RUNNERS, testSince } from './support/project.js';
import { runWhole } from './support/whole-run.js';

const MOCKS = 'const mocks = globalThis.vi ?? jest;';
const FAILING = "require('leakproof').configure({ kinds: { state: 'fail' } });";
const CLUES = 'left by earlier tests';

const readFindings = (root) =>
  fs
    .readdirSync(path.join(root, 'records'))
    .flatMap((name) => JSON.parse(fs.readFileSync(path.join(root, 'records', name), 'utf8')).findings);

const VICTIMS = {
  'clock.test.js': `${MOCKS}
    describe('billing', () => {
      test('skips ahead', () => void mocks.useFakeTimers());
    });
    test('times out', () => new Promise((resolve) => setTimeout(resolve, 10)), 300);
    test.FAILS('is meant to fail', () => expect(1).toBe(2));
    describe('reports', () => {
      beforeAll(() => new Promise((resolve) => setTimeout(resolve, 10)), 300);
      test('never starts', () => {});
    });`,
  'directory.test.js': `const start = process.cwd();
    afterAll(() => process.chdir(start));
    test('moves up', () => process.chdir('..'));
    test('sets a key', () => void (process.env.SHOP_KEY = ['far', 'north'].join('-')));
    test('is lost', () => expect(process.cwd()).toBe(start));
    test('leaks by itself', () => void setInterval(() => {}, 1000));`,
  'innocent.test.js': `${MOCKS}
    beforeAll(() => void (process.env.SHOP_NAME = 'corner'));
    beforeEach(() => void mocks.restoreAllMocks());
    test('spies', () => void mocks.spyOn(Math, 'random'));
    test('fails by itself', () => { process.env.SHOP_TILL = '1'; expect(1).toBe(2); });`,
  'concurrent.test.js': `${MOCKS}
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    describe('together', () => {
      test.concurrent('quick', async () => { await pause(5); mocks.spyOn(Math, 'random'); process.env.SHOP_LANE = '1'; });
      test.concurrent('slow', () => pause(60));
    });
    test('comes after both', () => expect(1).toBe(2));`,
  'pool.test.js': `const { allowLeaks } = require('leakproof');
    const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 1, connectionTimeoutMillis: 1000 });
    let client;
    beforeAll(() => pool.query('select 1'));
    afterAll(() => pool.end());
    test('keeps its connection', async () => {
      allowLeaks({ kind: 'checkout' }, 'a test of this');
      client = await pool.connect();
    });
    test('waits for the pool', () => pool.query('select 1'));
    test('gives it back', () => client.release());
    test('fails for another reason', () => expect(1).toBe(2));`,
  'warned.test.js': `require('leakproof').configure({ mode: 'warn' });
    let timer;
    test('polls', () => void (timer = setInterval(() => {}, 1000)));
    test('follows a warning', () => { setTimeout(() => clearInterval(timer), 50); expect(1).toBe(2); });`,
  'known.test.js': `test('polls for good', () => void setInterval(() => {}, 1000));
    test('follows a known leak', () => expect(1).toBe(2));`,
};

describe.each(RUNNERS)('under %s', (runner) => {
  describe('a test that fails', () => {
    let tests, files, output;
    beforeAll(async () => {
      const clock = VICTIMS['clock.test.js'].replace('FAILS', runner === 'jest' ? 'failing' : 'fails');
      const code = VICTIMS['known.test.js'].split('\n')[0];
      const leak = { test: 'polls for good', kind: 'timer', source: 'known.test.js', code, count: 1 };
      const baseline = { formatVersion: 1, files: { 'known.test.js': [leak] } };
      ({ tests, files, output } = await run(runner, {
        files: { ...VICTIMS, 'clock.test.js': clock, 'leakproof-baseline.json': JSON.stringify(baseline) },
      }));
    });

    test('keeps its own error first, and is told the test, the line and the call', () => {
      const { errors } = tests['times out'];
      expect(errors).toHaveLength(3);
      expect(errors[0]).not.toContain(CLUES);
      expect(errors[1]).toMatch(/held by the fake clock of "billing > skips ahead", at clock\.test\.js:3:/);
      expect(errors[2]).toMatch(
        /fake timers, left installed\n +left by "billing > skips ahead"\n +clock\.test\.js:3:\d+\n +Call (vi|jest)\.useRealTimers\(\)/,
      );
      expect(tests['skips ahead'].status).toBe('passed');
      expect(output).toContain('left by "billing > skips ahead"');
    });

    test('is told when it is a beforeAll that times out', () => {
      const told = runner === 'jest' ? tests['never starts'].message : output.split('clock.test.js > reports').at(-1);
      expect(told).toContain('left by "billing > skips ahead"');
    });

    test('is told of the directory and of a variable, but not of its value', () => {
      const { message } = tests['is lost'];
      expect(message).toMatch(/working directory, left changed\n +left by "moves up"\n +directory\.test\.js:3:/);
      expect(message).toMatch(/SHOP_KEY, left set\n +left by "sets a key"\n +directory\.test\.js:4:/);
      expect(output).not.toContain('far-north');
    });

    test('is not told of what is meant, put back, or its own doing', () => {
      expect(tests['fails by itself'].errors).toHaveLength(1);
    });

    test('is not told when it was meant to fail, or only leaks', () => {
      expect(tests['is meant to fail'].status).toBe('passed');
      expect(tests['leaks by itself'].errors).toEqual([expect.stringMatching(/^LeakError/)]);
    });

    test('is told of a concurrent test only where a call names it', () => {
      const { message } = tests['comes after both'];
      expect(message).toMatch(/Math\.random, left spied on\n +left by "together > quick"/);
      expect(message).toMatch(/SHOP_LANE, left set\n +left by one of several concurrent tests/);
    });

    test("is told who holds the pool's connections, for as long as they do", () => {
      expect(tests['waits for the pool'].message).toMatch(/left by "keeps its connection"\n +pool\.test\.js:8:/);
      expect(tests['fails for another reason'].errors).toHaveLength(1);
    });

    test('is told of leaks that are warned of or known', () => {
      expect(tests['follows a warning'].message).toMatch(/interval, every 1000 ms\n +left by "polls"/);
      expect(files['known.test.js'].tests['polls for good'].status).toBe('passed');
      expect(tests['follows a known leak'].message).toContain('left by "polls for good"');
    });
  });

  describe('a green run', () => {
    const files = {
      'a.test.js': `test('picks a region', () => {
          process.env.SHOP_REGION = 'south';
        });
        test('finds it unrestored', () => expect(process.env.SHOP_REGION).toBe('south'));`,
    };
    const env = { LEAKPROOF_REPORT_DIR: 'records' };

    test.each([
      ['a setup entry', run],
      ['the entry for the whole run', runWhole],
    ])('prints nothing with %s, and its record lists the change without its value', async (_name, start) => {
      const { root, output, exitCode } = await start(runner, { files, env });
      expect(exitCode).toBe(0);
      expect(output).not.toMatch(/leakproof:|SHOP_REGION/);
      const findings = readFindings(root);
      expect(findings).toMatchObject([
        { test: 'picks a region', status: 'noted', kind: 'state', source: { file: 'a.test.js', line: 2 } },
      ]);
      expect(JSON.stringify(findings)).not.toContain('south');
    });
  });

  test("'warn' prints it, and 'off' says nothing even to a later failure", async () => {
    const fileWith = (level) => `require('leakproof').configure({ kinds: { state: '${level}' } });
      test('sets', () => void (process.env.SHOP_${level} = '1'));
      test('fails under ${level}', () => expect(1).toBe(2));`;
    const { output } = await run(runner, { files: { 'a.test.js': fileWith('warn'), 'b.test.js': fileWith('off') } });
    expect(output).toMatch(/leakproof: a\.test\.js > sets: this test leaked state[^]*SHOP_warn/);
    expect(output).not.toContain('variable SHOP_off');
  });

  test("what the runner's own options put back is not left, even by the last test", async () => {
    const stubs = runner === 'vitest' ? "vi.stubEnv('SHOP', '1'); vi.stubGlobal('fetch', 1);" : '';
    const body = `{ mocks.spyOn(console, 'error'); ${stubs} }`;
    const files = { 'a.test.js': `${MOCKS} ${FAILING} test('first', () => ${body}); test('last', () => ${body});` };
    const config = runner === 'vitest' ? { unstubEnvs: true, unstubGlobals: true } : {};
    const [restoring, plain] = await Promise.all([
      run(runner, { files, config: { ...config, restoreMocks: true } }),
      run(runner, { files }),
    ]);
    expect(restoring.statuses).toEqual({ first: 'passed', last: 'passed' });
    expect(plain.tests.first.message).toContain('restoreMocks: true');
    if (stubs) expect(plain.tests.first.message).toMatch(/SHOP, left stubbed[^]*unstubAllEnvs[^]*unstubAllGlobals/);
  });

  test('what a setup file sets is meant, and so is what a package patches as it loads', async () => {
    const files = {
      'setup.js': `${FAILING} process.env.SHOP = '1'; beforeEach(() => void (globalThis.fetch = () => {}));`,
      'node_modules/polyfill/index.js': 'const { now } = Date; Date.now = () => now();',
      'a.test.js': "test('first', () => void require('polyfill')); test('last', () => {});",
    };
    const { statuses } = await run(runner, { files, setup: [`leakproof/${runner}`, './setup.js'] });
    expect(statuses).toEqual({ first: 'passed', last: 'passed' });
  });

  test('the environment is not listed after each test of a file that only spells names', async () => {
    const { statuses } = await run(runner, {
      files: {
        'node_modules/count-lists/index.js': `const counter = (module.exports = { lists: 0 });
        process.env = new Proxy(process.env, { ownKeys: (target) => ((counter.lists += 1), Reflect.ownKeys(target)) });`,
        'a.test.js': `const counter = require('count-lists');
        let before;
        test('reads a name', () => { before = counter.lists; expect(process.env.SHOP).toBeUndefined(); });
        test('follows', () => expect(counter.lists).toBe(before));`,
      },
    });
    expect(statuses).toEqual({ 'reads a name': 'passed', follows: 'passed' });
  });

  test('the baseline knows a change by its description', async () => {
    const entry = { test: 'known', kind: 'state', code: 'environment variable SHOP, left set', count: 1 };
    const { statuses } = await run(runner, {
      files: {
        'leakproof-baseline.json': JSON.stringify({ formatVersion: 1, files: { 'a.test.js': [entry] } }),
        'a.test.js': `${FAILING}
          test('known', () => void (process.env.SHOP = '1'));
          test('new', () => void (process.env.TILL = '1'));`,
      },
    });
    expect(statuses).toEqual({ known: 'passed', new: 'failed' });
  });

  test('a retry answers for what its first attempt left', async () => {
    const retrying = runner === 'jest' ? 'jest.retryTimes(1);' : '';
    const files = {
      'a.test.js': `${FAILING} ${retrying} let tries = 0;
        test('flaky', () => { process.env.SHOP = '1'; expect((tries += 1)).toBe(2); });`,
    };
    const { tests } = await run(runner, { files, config: runner === 'vitest' ? { retry: 1 } : {} });
    expect(tests.flaky.message).toContain('SHOP, left set');
  });

  test.each(DOMS[runner])('the window is watched with %j', async (config) => {
    const files = {
      'a.test.js': `${MOCKS} ${FAILING}
        test('renders', () => { document.body.innerHTML = '<p id="name"></p>'; localStorage.setItem('a', 'b'); });
        test('narrows', () => { window.innerWidth = 320; });
        test('stubs scrolling', () => { window.scrollTo = mocks.fn(); });
        test('spies on a class', () => void mocks.spyOn(Element.prototype, 'getBoundingClientRect'));
        describe('under fake timers', () => {
          beforeAll(() => void mocks.useFakeTimers());
          test('goes back to real ones', () => void mocks.useRealTimers());
        });
        test('puts the value of a getter back', () => {
          const { language } = navigator;
          for (const value of ['nl', language]) Object.defineProperty(navigator, 'language', { value, configurable: true });
        });
        test('restores', () => mocks.spyOn(window, 'getComputedStyle').mockRestore());`,
    };
    const { tests, statuses } = await run(runner, { files, config });
    expect(statuses).toMatchObject({
      renders: 'passed',
      restores: 'passed',
      'goes back to real ones': 'passed',
      'puts the value of a getter back': 'passed',
    });
    expect(tests.narrows.message).toContain('globalThis.innerWidth, left replaced');
    expect(tests['stubs scrolling'].message).toContain('globalThis.scrollTo, left replaced');
    expect(tests['spies on a class'].message).toContain('Element.prototype.getBoundingClientRect, left spied on');
  });
});

test('Vitest: a clock that is faked without fake timers', async () => {
  const { tests } = await run('vitest', {
    files: { 'a.test.js': `${FAILING}\ntest('sets the date', () => void vi.setSystemTime(0));` },
  });
  expect(tests['sets the date'].message).toMatch(/the clock, left faked\n +a\.test\.js:2:.*\n.*useRealTimers/);
});

testSince(
  'vitest',
  4,
  1,
)("Vitest: a retry's condition still sees the test's own error", async () => {
  const { statuses } = await run('vitest', {
    files: {
      'a.test.js': `let tries = 0;
        test('sets', () => void (process.env.SHOP = '1'));
        test('flaky', { retry: { count: 1, condition: /^flake$/ } }, () => { if ((tries += 1) === 1) throw new Error('flake'); });`,
    },
  });
  expect(statuses.flaky).toBe('passed');
});

test("Jest: its legacy fake timers, and a property that is replaced, under leakproof's environment", async () => {
  const { tests } = await run('jest', {
    setup: [],
    config: { testEnvironment: 'leakproof/jest/node' },
    files: {
      'a.test.js': `${FAILING}
        test('replaces', () => void jest.replaceProperty(process, 'argv', []));
        test('fakes', () => void jest.useFakeTimers({ legacyFakeTimers: true }));`,
    },
  });
  expect(tests.replaces.message).toMatch(/process\.argv, left replaced\n +a\.test\.js:2:/);
  expect(tests.fakes.message).toMatch(/fake timers, left installed\n +a\.test\.js:3:/);
  expect(tests.fakes.message).not.toContain('setTimeout');
});
