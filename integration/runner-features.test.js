import { beforeAll, describe, expect, test } from 'vitest';
import { isAtLeast, run, RUNNERS, testSince } from './support/project.js';

const LEAK = 'setInterval(() => {}, 1000)';

describe.each(RUNNERS)('%s keeps the meaning of', (runner) => {
  const isVitest = runner === 'vitest';
  const fails = isVitest ? 'test.fails' : 'test.failing';
  const retried = (body) =>
    isVitest ? `describe('retried', { retry: 2 }, () => { ${body} });` : `jest.retryTimes(2); ${body}`;
  let result;

  beforeAll(async () => {
    result = await run(runner, {
      files: {
        'outcomes.test.js': `
          test.each([1, 2, 3])('each %i', (n) => { if (n === 2) ${LEAK}; });
          test('own error', () => { ${LEAK}; throw new Error('mine'); });
          test('timed out', () => new Promise(() => ${LEAK}), 50);
          ${fails}('expected failure that leaks', () => { ${LEAK}; throw new Error('expected'); });
          ${fails}('expected failure that passes and leaks', () => { ${LEAK}; });
          test.skip('skipped', () => { ${LEAK}; });
          test.todo('to do');
          test('after them all', () => {});`,
        'retries.test.js': retried(`
          const tries = { once: 0, always: 0, flaky: 0 };
          describe('with no teardown', () => {
            test('leaks once', () => { if (++tries.once === 1) ${LEAK}; });
            test('leaks always', () => { tries.always += 1; ${LEAK}; });
          });
          describe('with a teardown', () => {
            afterAll(() => {});
            test('fails and leaks, then passes', () => { if (++tries.flaky === 1) { ${LEAK}; throw new Error('flaky'); } });
          });
          test('counts', () => console.log('tries', JSON.stringify(tries)));`),
        'skipped.test.js': `const timer = ${LEAK}; afterAll(() => clearInterval(timer)); test.skip('all skipped', () => {});`,
        'broken.test.js': `throw new Error('cannot load');`,
        'hook.test.js': `
          beforeEach(() => { ${LEAK}; throw new Error('from the hook'); });
          test('broken hook', () => {});`,
      },
    });
  });

  test('test.each', () => {
    expect(result.statuses).toMatchObject({ 'each 1': 'passed', 'each 2': 'failed', 'each 3': 'passed' });
  });

  test.each([
    ['own error', /mine/],
    ['timed out', /timed out|Exceeded timeout|STACK_TRACE_ERROR/],
    ['broken hook', /from the hook/],
  ])("a test's own error, which comes first: %s", (title, own) => {
    expect(result.tests[title].errors).toEqual([expect.stringMatching(own), expect.stringMatching(/^LeakError/)]);
    expect(result.statuses['after them all']).toBe('passed');
  });

  test('expected failures, whose leaks are only printed', () => {
    expect(result.statuses['expected failure that leaks']).toBe('passed');
    expect(result.output).toMatch(/leakproof: outcomes.test.js > expected failure that leaks: this test leaked/);
    expect(result.tests['expected failure that passes and leaks'].errors).toEqual([
      expect.stringMatching(/Expect test to fail|supposed to fail/),
    ]);
  });

  test('retries', () => {
    expect(result.statuses).toMatchObject({
      'leaks once': 'passed',
      'leaks always': 'failed',
      'fails and leaks, then passes': 'passed',
    });
    expect(result.output).toContain('{"once":2,"always":3,"flaky":2}');
  });

  test('skips', () => {
    expect(result.statuses.skipped).toMatch(/skipped|pending/);
    expect(result.files['skipped.test.js'].status).not.toBe('failed');
  });

  test('a file that cannot load', () => {
    expect(result.files['broken.test.js'].message).toContain('cannot load');
    expect(result.files['broken.test.js'].message).not.toContain('LeakError');
  });

  test('the exit code, and ends by itself', () => {
    expect(result.exitCode).toBe(1);
    expect(result.output).not.toMatch(/did not exit|failed to exit|Unhandled/);
  });

  test('a name filter, which skips some afterAll hooks', async () => {
    const filtered = await run(runner, {
      args: ['-t', 'chosen'],
      files: {
        'a.test.js': `
          describe('other', () => { const timer = ${LEAK}; afterAll(() => clearInterval(timer)); test('left out', () => {}); });
          describe('outer', () => {
            require('leakproof').allowLeaks({ kind: 'timer' }, 'it is meant for this suite alone');
            describe('inner', () => test('chosen and allowed', () => void setTimeout(() => {}, 500)));
          });
          test('chosen', () => {});`,
      },
    });
    expect(filtered).toMatchObject({ exitCode: 0, statuses: { chosen: 'passed', 'chosen and allowed': 'passed' } });
  });
});

test('Jest: done callbacks, generators and hooks with done', async () => {
  const { statuses, tests } = await run('jest', {
    files: {
      'a.test.js': `
        let timer;
        beforeEach((done) => { timer = ${LEAK}; setImmediate(done); });
        afterEach((done) => { clearInterval(timer); done(); });
        test('clean', (done) => { setTimeout(done, 5); });
        test('leaky', (done) => { setTimeout(() => { ${LEAK}; done(); }, 5); });
        test.each([1])('each with done', (n, done) => { ${LEAK}; done(); });
        test('generator', function* () { yield Promise.resolve(); ${LEAK}; });`,
    },
  });
  expect(statuses).toEqual({ clean: 'passed', leaky: 'failed', 'each with done': 'failed', generator: 'failed' });
  for (const title of ['leaky', 'each with done', 'generator'])
    expect(tests[title].message).toMatch(/^LeakError: this test leaked 1 /);
});

testSince('jest', 30)('Jest: a reporter that hears each test hears its leak', async () => {
  const { output } = await run('jest', {
    config: { reporters: ['./reporter.cjs'] },
    files: {
      'reporter.cjs': `module.exports = class { onTestCaseResult(_, { title, status }) { console.log(title, status); } };`,
      'a.test.js': `test('leaky', () => { ${LEAK}; });`,
    },
  });
  expect(output).toContain('leaky failed');
});

describe('Vitest', () => {
  test('fixtures of each scope, clean-up functions and test hooks', async () => {
    const hasScopes = isAtLeast('vitest', 3, 2);
    const { statuses, files, output } = await run('vitest', {
      files: {
        'fixtures.test.js': `
          import pg from 'pg';
          const timed = async (use) => { const timer = ${LEAK}; await use(timer); clearInterval(timer); };
          const it = test.extend({
            sound: ({}, use) => timed(use),
            leaky: async ({}, use) => { await use(${LEAK}); },
            large: async ({}, use) => { await use(Buffer.alloc(64 << 20, 1)); },
            perWorker: [({}, use) => timed(use), { scope: 'worker' }],
            pool: [async ({}, use) => {
              const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
              await use(pool);
              await pool.end();
            }, { scope: 'file' }],
          }).extend({
            client: [async ({ pool }, use) => { const client = await pool.connect(); await use(client); client.release(); }, { scope: 'file' }],
          });
          it('sound fixture', ({ sound }) => {});
          it('leaky fixture', ({ leaky }) => {});
          it('large fixture', ({ large }) => {});
          if (${hasScopes}) {
          it('worker fixture', ({ perWorker }) => {});
          it('file fixture', async ({ client }) => { await client.query('select 1'); });
          it('file fixture again', async ({ client }) => { await client.query('select 1'); });
          it('borrows from a file fixture', async ({ pool }) => { await pool.connect(); });
          }`,
        'hooks.test.js': `
          test('onTestFinished', ({ onTestFinished }) => { const timer = ${LEAK}; onTestFinished(() => clearInterval(timer)); });
          test('onTestFailed', ({ onTestFailed }) => { ${LEAK}; onTestFailed(() => console.log('heard the failure')); });
          test('skips itself', ({ skip }) => { ${LEAK}; skip(); });
          test('polls', async () => { let n = 0; await vi.waitFor(() => expect(++n).toBe(2)); await expect.poll(() => ++n).toBe(4); });
          describe('clean-up functions', () => {
            let lazy;
            beforeAll(() => () => clearInterval(lazy));
            beforeEach(() => { const timer = ${LEAK}; return () => clearInterval(timer); });
            test('released by them', () => { lazy = ${LEAK}; });
          });`,
      },
    });
    expect(statuses).toEqual({
      'sound fixture': 'passed',
      'leaky fixture': 'failed',
      'large fixture': 'passed',
      ...(hasScopes && {
        'worker fixture': 'passed',
        'file fixture': 'passed',
        'file fixture again': 'passed',
        'borrows from a file fixture': 'failed',
      }),
      onTestFinished: 'passed',
      onTestFailed: 'failed',
      'skips itself': 'skipped',
      polls: 'passed',
      'released by them': 'passed',
    });
    expect(output).toContain('heard the failure');
    expect(Object.values(files).map(({ message }) => message)).toEqual(['', '']);
  });

  testSince(
    'vitest',
    4,
    1,
  )('around hooks and builder fixtures', async () => {
    const { statuses, files } = await run('vitest', {
      files: {
        'a.test.js': `
          const it = test
            .extend('timer', ({}, { onCleanup }) => { const timer = ${LEAK}; onCleanup(() => clearInterval(timer)); return timer; })
            .extend('shared', { scope: 'worker' }, ({}, { onCleanup }) => { const timer = ${LEAK}; onCleanup(() => clearInterval(timer)); return 1; });
          describe('sound', () => {
            it.aroundEach(async (runTest, { timer }) => { const own = ${LEAK}; await runTest(); clearInterval(own); });
            it('inside', ({ shared }) => {});
            it('skips inside', ({ skip }) => skip());
            it('leaks inside', () => { ${LEAK}; });
          });
          describe('leaky', () => {
            aroundEach(async (runTest) => { ${LEAK}; await runTest(); });
            test('leaky hook', () => {});
          });
          describe('aroundAll', () => {
            let lazy;
            aroundAll(async (runSuite) => { await runSuite(); clearInterval(lazy); });
            test('released after the suite', () => { lazy = ${LEAK}; });
          });`,
      },
    });
    expect(statuses).toEqual({
      inside: 'passed',
      'skips inside': 'skipped',
      'leaks inside': 'failed',
      'leaky hook': 'failed',
      'released after the suite': 'passed',
    });
    expect(files['a.test.js'].message).toBe('');
  });

  test('promises get no marks that toEqual could see', async () => {
    const text = `test('equal', () => expect(Reflect.ownKeys(Promise.resolve())).toEqual([]));`;
    expect((await run('vitest', { files: { 'a.test.js': text } })).statuses).toEqual({ equal: 'passed' });
  });

  test('a verdict that is written back reaches the summary', async () => {
    const { output, exitCode } = await run('vitest', {
      files: {
        'a.test.js': `afterAll(() => {}); describe('suite', () => { test('late', () => { ${LEAK}; }); }); test('fine', () => {});`,
      },
    });
    expect(output).toMatch(/FAIL +a.test.js > suite > late/);
    expect(output).toMatch(/Tests +1 failed \| 1 passed/);
    expect(exitCode).toBe(1);
  });
});
