// A driver whose insides have changed is still watched, or else the run fails and says so.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { FIXTURES } from '../scripts/pack.js';
import { leakproof } from './support/cli.js';
import { createProject, runIn, RUNNERS, writeFiles } from './support/project.js';

const CONFIGS = {
  vitest: (options) => ({
    'vitest.config.mjs': `
      import { leakproof } from 'leakproof/vitest/plugin';
      export default { plugins: [leakproof(${options})], test: { globals: true, hookTimeout: 40000, testTimeout: 40000 } };`,
  }),
  jest: (options) => ({
    'jest.config.js': `module.exports = require('leakproof/jest/config').withLeakproof({ transform: {}, testTimeout: 40000 }, ${options});`,
  }),
};

/** Runs one test on a copy of pg-pool in which a name is changed. */
function runRenamed(runner, name, body, options = '{}') {
  const root = createProject({ files: CONFIGS[runner](options) });
  const source = fs.readFileSync(path.join(FIXTURES, 'node_modules/pg-pool/index.js'), 'utf8');
  expect(source).toContain(name);
  writeFiles(root, {
    'node_modules/pg-pool/index.js': source.replaceAll(name, 'renamed'),
    'a.test.js': `
      const pool = new (require('pg-pool'))({ connectionString: process.env.DATABASE_URL });
      afterAll(() => pool.end());
      test('uses the pool', async () => void (await ${body}));`,
  });
  return runIn(root, runner);
}

describe.each(RUNNERS)('under %s', (runner) => {
  test('a private method that no detector needs changes nothing', async () => {
    const { tests, output } = await runRenamed(runner, '_acquireClient', 'pool.connect()');
    expect(tests['uses the pool'].message).toContain('checked out and not released');
    expect(output).not.toContain('is disabled');
  });

  test.each([
    ['a method that it watches', 'newClient'],
    ['a name by which it knows the class', 'waitingCount'],
  ])('without %s, the run fails', async (_title, name) => {
    const { root, exitCode, output, statuses, files } = await runRenamed(runner, name, "pool.query('select 1')");
    expect(exitCode).toBe(1);
    expect(statuses).toEqual({ 'uses the pool': 'passed' });
    expect(files['a.test.js'].message).toContain('the pg detector is disabled');
    expect(output).toMatch(/The pg detector is disabled.*The run fails, unless you set kinds: { pool: 'off' }/);
    if (name !== 'newClient') return;
    expect((await leakproof(root, ['scan', '--runner', runner])).output).toMatch(
      /No leaks[^]*The pg detector is disabled/,
    );
  });

  test.each(["{ kinds: { pool: 'off' } }", "{ mode: 'warn' }"])(
    'with %s, the summary only says so',
    async (options) => {
      const { exitCode, output } = await runRenamed(runner, 'newClient', "pool.query('select 1')", options);
      expect(exitCode, output).toBe(0);
      expect(output).toContain('The pg detector is disabled');
    },
  );
});
