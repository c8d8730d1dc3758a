// Work that is still running when its file ends.
import { describe, expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { run, RUNNERS } from '../support/project.js';
import { runWhole } from '../support/whole-run.js';

const HASTY = {
  'password.js': `const { pbkdf2 } = require('node:crypto');
    module.exports = () => new Promise((resolve) => pbkdf2('a', 'b', 3_000_000, 32, 'sha512', resolve));`,
  'a.test.js': "test('signs up', () => void require('./password.js')());",
};

describe.each(RUNNERS)('under %s', (runner) => {
  describeLabelled(`with work: 'fail' under ${runner}`, runner, ['cases/work'], {
    env: { UV_THREADPOOL_SIZE: '1' },
    // Nothing can stop the hash, so Jest has to sit it out.
    config: runner === 'jest' ? { openHandlesTimeout: 120_000 } : {},
  });

  test.each([
    ['a setup entry', run],
    ['the entry for the whole run', runWhole],
  ])('it is a note with %s, and names the test and the line', async (_name, start) => {
    const { exitCode, output } = await start(runner, { files: HASTY });
    expect(output).toMatch(/note, which fails nothing[^]*hash or key job, still running when the file ended/);
    expect(output).toContain('password.js:2:');
    expect(output).toContain('a.test.js > signs up');
    expect(exitCode).toBe(0);
  });

  test("a verdict's wait does not hide it, and an afterAll may await it", async () => {
    const start = `require('leakproof').configure({ kinds: { work: 'fail' } });
      let reading;
      test('reads', () => {
        reading = require('node:fs').promises.readFile('package.json');
        setTimeout(() => {}, 20);
      });`;
    const { files } = await run(runner, {
      files: { 'a.test.js': start, 'b.test.js': `${start} afterAll(() => reading);` },
    });
    expect(files['a.test.js'].tests.reads.message).toMatch(/file operation, still running.*\n +a\.test\.js:4:/);
    expect(files['b.test.js'].status).toBe('passed');
  });

  test('a closing stream, a log line and a read that has just ended are no work, and what afterAll starts belongs to the file', async () => {
    const failing = "require('leakproof').configure({ kinds: { work: 'fail' } });";
    const { files } = await run(runner, {
      files: {
        'password.js': HASTY['password.js'],
        'stream.test.js': `${failing} let stream;
          test('reads a little', () => require('node:events').once((stream = require('node:fs').createReadStream('package.json')), 'open'));
          afterAll(() => void stream.destroy());`,
        'writer.test.js': `${failing} const fs = require('node:fs');
          test('leaves its stream to close', async () => {
            await fs.promises.stat('.');
            fs.createWriteStream('out.txt').end('a');
          });`,
        'logger.test.js': `${failing} const { pino } = require('pino'); const logger = pino(pino.destination({ sync: false }));
          test('logs', () => logger.error('no users'));`,
        'last.test.js': `${failing} test('ends with its read', () => require('node:fs').promises.stat('.').then(() => {}));`,
        'hook.test.js': `${failing} test('adds', () => {}); afterAll(() => void require('./password.js')());`,
      },
    });
    for (const name of ['stream', 'writer', 'logger', 'last'])
      expect(files[`${name}.test.js`].status, name).toBe('passed');
    expect(files['hook.test.js']).toMatchObject({ status: 'failed', tests: { adds: { status: 'passed' } } });
    expect(files['hook.test.js'].message).toContain('this file leaked work');
  });
});

test.each(['forks', 'vmThreads'])("an import() that nobody awaits, in Vitest's %s", async (pool) => {
  const { tests } = await run('vitest', {
    config: { pool },
    files: {
      'never.js': 'await new Promise(() => {});',
      'quick.js': 'export default 1;',
      'a.test.js': `import { configure } from 'leakproof';
        configure({ kinds: { work: 'fail' } });
        test('awaits', async () => expect((await import('./quick.js')).default).toBe(1));
        test('goes on', () => void import('./never.js'));`,
    },
  });
  expect(tests.awaits.status).toBe('passed');
  expect(tests['goes on'].message).toMatch(/import\(\), still running when the file ended\n +a\.test\.js:4:/);
});

test("an import() that nobody awaits, in Jest's mode for ES modules", async () => {
  const tests = `configure({ kinds: { work: 'fail' } });
    test('awaits', async () => expect((await import('./quick.mjs')).default).toBe(1));
    test('goes on', () => void import('./never.mjs'));`;
  const { files } = await run('jest', {
    env: { NODE_OPTIONS: '--experimental-vm-modules' },
    config: { transform: {}, testMatch: ['**/*.test.?js'] },
    files: {
      'never.mjs': 'await new Promise(() => {});',
      'quick.mjs': 'export default 1;',
      'a.test.mjs': `import { configure } from 'leakproof'; ${tests}`,
      'a.test.cjs': `const { configure } = require('leakproof'); ${tests}`,
    },
  });
  for (const name of ['a.test.mjs', 'a.test.cjs']) {
    expect(files[name].tests.awaits.status).toBe('passed');
    expect(files[name].tests['goes on'].message).toContain(`import(), still running when the file ended\n  ${name}:3:`);
  }
});
