// The option `allow`, and the line that a baseline knows a helper's checkout by.
import { describe, expect, test } from 'vitest';
import { leakproof, readJson } from './support/cli.js';
import { RUNNERS, writeFiles } from './support/project.js';
import { configWithEntry, rerun, runWhole, SOUND } from './support/whole-run.js';

const DB = `exports.pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, idleTimeoutMillis: 500 });
exports.getClient = async () => await exports.pool.connect();`;
const reading = (title) =>
  `const db = require('./src/db.js');\ntest('${title}', async () => void (await db.pool.query('select 1')));`;

describe.each(RUNNERS)('under %s', (runner) => {
  test('the entry that a failure shows accepts the pool in every file, and no checkout', async () => {
    const first = await runWhole(runner, { files: { 'src/db.js': DB, 'old.test.js': reading('old') } });
    const [pasted] = /allow: \[[^]*?\],/.exec(first.files['old.test.js'].message);
    const options = new Function(`return { ${pasted} };`)();
    expect(options).toEqual({ allow: [{ kind: 'pool', file: 'src/db.js', reason: expect.any(String) }] });

    const keeping = `${reading('new')}\ntest('keeps', async () => void (await db.pool.connect()));`;
    writeFiles(first.root, { ...configWithEntry(runner, {}, options), 'new.test.js': keeping });
    const { statuses, summary } = await rerun(first.root, runner);
    expect(statuses).toEqual({ old: 'passed', new: 'passed', keeps: 'failed' });
    expect(summary).toContain('1 cause of leaks');
  });

  test('a pattern reaches the workers and the main process, and configure() adds to it', async () => {
    const [[name, config]] = Object.entries(
      configWithEntry(runner, { globalSetup: './setup.cjs' }, { allow: [{ description: 'PATTERN', reason: 'meant' }] }),
    );
    const files = {
      [name]: config.replace('"PATTERN"', '/every 7\\d+ ms/'),
      'setup.cjs': 'module.exports = () => void setInterval(() => {}, 701);',
      'a.test.js': `require('leakproof').configure({ allow: [{ description: '800 ms', reason: 'meant too' }] });
        test('allowed', () => void [702, 800].map((ms) => setInterval(() => {}, ms)));`,
      'b.test.js': `test('other', () => void setInterval(() => {}, 800));`,
    };
    const args = ['--maxWorkers=2', ...(runner === 'jest' ? ['--forceExit'] : ['--teardownTimeout=100'])];
    const { statuses, output } = await runWhole(runner, { files, args });
    expect(statuses).toEqual({ allowed: 'passed', other: 'failed' });
    expect(output).toContain('1 cause of leaks');
  });

  test.each([
    [[{ kind: 'pool' }], 'allow.reason must be the reason why'],
    [[{ reason: 'all' }], 'at least one of kind, description, from, file'],
    [{ kind: 'pool', reason: 'one' }, 'allow must be a list'],
  ])('%j is refused', async (allow, words) => {
    const { output, exitCode } = await runWhole(runner, { files: { 'a.test.js': SOUND }, options: { allow } });
    expect(output).toContain(words);
    expect(exitCode).not.toBe(0);
  });

  test("a helper's callers are causes of their own, and an entry for the helper's line still holds", async () => {
    const shop = (called) => ({
      'shop.test.js': `const shop = require('./src/shop.js');
        afterAll(() => require('./src/db.js').pool.end());
        test('lists', async () => void (await shop.${called}()));`,
    });
    const entry = { test: 'lists', kind: 'checkout', source: 'src/db.js', code: DB.split('\n')[1], count: 1 };
    const files = {
      ...shop('listOrders'),
      'src/db.js': DB,
      'src/shop.js': `const { getClient } = require('./db.js');
        exports.listOrders = async () => (await (await getClient()).query('select 1')).rows;
        exports.listUsers = async () => (await (await getClient()).query('select 2')).rows;`,
      'leakproof-baseline.json': JSON.stringify({ formatVersion: 1, files: { 'shop.test.js': [entry] } }),
    };
    const { root, exitCode } = await runWhole(runner, { files, options: { reportDir: 'records' } });
    expect(exitCode).toBe(0);

    await leakproof(root, ['baseline', 'records', '--prune-only']);
    expect(readJson(root, 'leakproof-baseline.json').files['shop.test.js']).toEqual([
      { ...entry, source: 'src/shop.js', code: expect.stringContaining('listOrders') },
    ]);
    expect((await rerun(root, runner)).exitCode).toBe(0);
    writeFiles(root, shop('listUsers'));
    expect((await rerun(root, runner)).summary).toContain('src/shop.js:3:');
  });
});
