// What leakproof leaves alone, because nobody is waiting for it.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { leakproof } from './support/cli.js';
import { run, RUNNERS } from './support/project.js';

const NEW_POOL = "new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 1 })";
const SLEEP = 'const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));';
const read = (root, file) => fs.readFileSync(path.join(root, file), 'utf8');

/** Runs the files in one process, in the order of their names. */
const runInOrder = (files, config = {}) =>
  run('jest', {
    files: {
      'order.js':
        'module.exports = class { sort = (all) => all.sort((a, b) => a.path.localeCompare(b.path)); cacheResults() {} };',
      ...files,
    },
    config: { transform: {}, testSequencer: './order.js', ...config },
    args: ['--runInBand'],
  });

describe('what a finished file has left', () => {
  test("a descriptor's number is not given to a later file", async () => {
    const { root, statuses } = await runInOrder({
      'a.test.js': `
        const fs = require('node:fs');
        test('logs', () => fs.writeFileSync('number', String(fs.openSync('app.log', 'a'))));`,
      'b.test.js': `
        const fs = require('node:fs');
        test('exports', () => {
          const files = Array.from({ length: 10 }, () => fs.openSync('export.csv', 'a'));
          fs.writeSync(Number(fs.readFileSync('number')), 'a late line');
          files.forEach((file) => fs.closeSync(file));
        });`,
    });
    expect(statuses).toEqual({ logs: 'failed', exports: 'passed' });
    expect([read(root, 'app.log'), read(root, 'export.csv')]).toEqual(['a late line', '']);
  });

  test('a poller goes on with an open client, blames no later file, and lets the runner exit', async () => {
    const { statuses, output, exitCode } = await runInOrder({
      'a.test.js': `
        const fs = require('node:fs');
        test('polls', async () => {
          const client = new (require('pg').Client)(process.env.DATABASE_URL);
          await client.connect();
          const poll = async () => {
            await client.query('select 1');
            fs.appendFileSync('rounds', '.');
            setTimeout(poll, 20);
          };
          await poll();
        });`,
      'b.test.js': `
        ${SLEEP}
        const rounds = () => require('node:fs').statSync('rounds').size;
        test('waits', async () => {
          for (const before = rounds(); rounds() < before + 3; ) await sleep(20);
        });`,
    });
    expect(statuses).toEqual({ polls: 'failed', waits: 'passed' });
    expect(output).not.toMatch(/did not exit|this file leaked/);
    expect(exitCode).toBe(1);
  });

  test('loops that await their timeouts blame no later file, and let the runner exit', async () => {
    const { statuses, files, output } = await runInOrder({
      'loop.js': `${SLEEP} module.exports = { sleep, loop: async () => { for (;;) await sleep(30); } };`,
      'a.test.js': `
        const { loop } = require('./loop.js');
        loop();
        beforeAll(() => void loop());
        describe('a suite', () => {
          beforeAll(() => void loop());
          test('loops', () => void loop());
        });`,
      'b.test.js': "const { sleep } = require('./loop.js'); test('waits', () => sleep(200));",
      'c.test.js': "const { sleep } = require('./loop.js'); sleep(60000); test('leaks', () => void sleep(60000));",
    });
    expect(statuses).toEqual({ loops: 'failed', waits: 'passed', leaks: 'failed' });
    expect(files['b.test.js']).toMatchObject({ status: 'passed', message: '' });
    expect(files['c.test.js'].message).toContain('this file leaked 1 resource');
    expect(output).not.toContain('did not exit');
  });

  test("a package's timeout fires, and its interval, poller and heartbeat do not hold the process", async () => {
    const { root, exitCode, output } = await runInOrder({
      'node_modules/keeper/index.js': `
        const fs = require('node:fs');
        setInterval(() => {}, 60000);
        (function poll() { setTimeout(() => Promise.resolve().then(poll), 150); })();
        const { port1, port2 } = new MessageChannel();
        const beat = () => setTimeout(() => port2.postMessage('ping'), 200);
        port1.on('message', beat).unref();
        beat();
        setTimeout(() => fs.writeFileSync('flushed', 'yes'), 1500);`,
      'a.test.js': "require('keeper'); test('adds', () => expect(1 + 1).toBe(2));",
    });
    expect(exitCode, output).toBe(0);
    expect(read(root, 'flushed')).toBe('yes');
  });
});

// The write is due after the longest that the verdict can wait. One that has run out by then is no finding.
test("a reporter's pending write is left to run out, while its pollers let the runner exit", async () => {
  const { root, output } = await run('jest', {
    files: {
      'reporter.js': `
        const again = async () => void setTimeout(() => Promise.resolve().then(next), 1500);
        const next = () => again();
        let isDirty;
        function save() {
          setTimeout(() => (isDirty ? save() : require('node:fs').writeFileSync('tally', '1')), 12000);
        }
        module.exports = class {
          onRunComplete() {
            save();
            const beat = setTimeout(() => beat.refresh(), 700);
            again();
          }
        };`,
      'jest.config.cjs':
        "module.exports = require('leakproof/jest/config').withLeakproof({ transform: {}, reporters: ['default', './reporter.js'] });",
      'a.test.js': "test('adds', () => expect(1 + 1).toBe(2));",
    },
    args: ['--config', 'jest.config.cjs'],
  });
  expect(read(root, 'tally')).toBe('1');
  expect(output).toContain('timeout of 12000 ms');
});

describe.each(RUNNERS)('under %s', (runner) => {
  test("a helper that gives back the only connection keeps the file's transaction", async () => {
    const { exitCode, output } = await run(runner, {
      files: {
        'a.test.js': `
          const pool = ${NEW_POOL};
          let begun;
          async function query(text) {
            const client = await pool.connect();
            await (begun ??= client.query('begin'));
            return client.query(text).finally(() => client.release());
          }
          beforeAll(() => pool.query('create temp table accounts as select 1'));
          afterAll(async () => {
            await query('rollback');
            const { rowCount } = await query('select * from accounts');
            await pool.end();
            expect(rowCount).toBe(1);
          });
          test('reads', () => query('select * from accounts'));
          test('deletes', () => query('delete from accounts'));`,
      },
    });
    expect(exitCode, output).toBe(0);
  });

  test('a pool of one whose session cannot be kept refuses its next borrower', async () => {
    const { tests } = await run(runner, {
      files: {
        'a.test.js': `
          const pool = ${NEW_POOL};
          afterAll(() => pool.end());
          test('keeps', async () => {
            const client = await pool.connect();
            await client.query('select pg_advisory_lock(pg_backend_pid())');
            // From now on every statement fails, the unlock too.
            client.connection.query = function () { Object.getPrototypeOf(this).query.call(this, 'not sql'); };
          });
          test('queries', () => pool.query('select 1'));`,
      },
    });
    expect(tests.keeps.message).toContain('checked out and not released');
    expect(tests.queries.message).toMatch(/leaked it, at a\.test\.js:5:\d+\. Its session could not be kept/);
  });

  test('warn mode and a scan do not wait until a left-over timer throws', async () => {
    const files = {
      'a.test.js': `
        afterAll(() => {});
        test('closes the menu', () => {
          setTimeout(() => { throw new TypeError('the menu is gone'); }, 900);
        });`,
    };
    // Unlike Vitest, Jest would wait for the timer by itself.
    const args = runner === 'jest' ? ['--forceExit'] : [];
    const { root, exitCode, output } = await run(runner, { files, env: { LEAKPROOF: 'warn' }, args });
    expect(exitCode, output).toBe(0);
    expect(output).toContain('timeout of 900 ms');
    const scan = await leakproof(root, ['scan', '--runner', runner]);
    expect(scan.output).toContain('timeout of 900 ms');
    expect(scan.output).not.toMatch(/TypeError: the menu is gone/);
  });
});
