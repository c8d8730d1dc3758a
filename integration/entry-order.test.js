// A setup file that comes before the entry makes its pools and clients unseen. The verdicts are the same.
import { describe, expect, test } from 'vitest';
import { run } from './support/project.js';
import { needing } from './support/services.js';

const { env, skip } = await needing('MYSQL_URL', 'REDIS_URL');

const DATABASES = `
const { DATABASE_URL, MYSQL_URL, REDIS_URL } = process.env;
const Redis = require('ioredis');
const db = (globalThis.db = {
  pool: new (require('pg').Pool)({ connectionString: DATABASE_URL, max: 1 }),
  client: new (require('pg').Client)(DATABASE_URL),
  mysqlPool: require('mysql2/promise').createPool({ uri: MYSQL_URL, connectionLimit: 1 }),
  mysql: require('mysql2').createConnection(MYSQL_URL).promise(),
  knex: require('knex')({ client: 'pg', connection: DATABASE_URL, pool: { min: 0, max: 1 } }),
  sequelize: new (require('sequelize').Sequelize)(DATABASE_URL, { logging: false, pool: { max: 1 } }),
  ioredis: new Redis(REDIS_URL),
  redis: require('redis').createClient({ url: REDIS_URL }),
});
globalThis.sql = require('postgres3')(DATABASE_URL, { max: 1 });
const connected = db.client.connect();
beforeAll(() => Promise.all([connected, db.redis.connect()]));`;

const CLOSING = `
afterAll(() => Promise.all([
  ...[db.pool, db.client, db.mysqlPool, db.mysql, sql].map((each) => each.end()),
  db.knex.destroy(), db.sequelize.close(), db.ioredis.quit(), db.redis.quit(),
]));`;

const USES_ALL = `test('uses all', () => Promise.all([
  ...[db.pool, db.client, db.mysqlPool, db.mysql, db.sequelize].map((each) => each.query('select 1')),
  db.knex.raw('select 1'), sql.unsafe('select 1'), db.ioredis.ping(), db.redis.ping(),
]));`;

const LEAKS = [
  ['db.pool.connect()', 'pg client, checked out'],
  ['db.mysqlPool.getConnection()', 'mysql2 connection, checked out'],
  ['db.knex.transaction()', 'PostgreSQL transaction'],
  ['db.sequelize.transaction()', 'PostgreSQL transaction'],
  ['sql.unsafe("select 1").then(() => sql.reserve())', 'reserved and not released'],
  ['db.client.query("begin")', 'PostgreSQL transaction'],
  ['db.mysql.query("begin")', 'MySQL transaction'],
  ['db.ioredis.multi({ pipeline: false })', 'Redis transaction'],
];
const LEAKY = [...LEAKS.map(([call]) => `test('${call}', async () => void (await ${call}));`), USES_ALL].join('\n');

describe.skipIf(skip).each([
  ['jest', 'jest', { transform: {} }],
  ['vitest', 'vitest', { sequence: { setupFiles: 'list' } }],
  ['a vm pool of vitest', 'vitest', { sequence: { setupFiles: 'list' }, pool: 'vmForks' }],
])('with the entry listed last, under %s', (_title, runner, config) => {
  // Two files in one process, since the detectors are in by the second.
  const runWith = (setupFile, text) =>
    run(runner, {
      files: { 'databases.js': setupFile, 'a.test.js': text, 'b.test.js': text },
      setup: ['./databases.js', `leakproof/${runner}`],
      args: runner === 'jest' ? ['--runInBand'] : ['--maxWorkers=1'],
      config,
      env,
    });

  test('each leak is named, and each checkout goes back', async () => {
    const { files, output } = await runWith(DATABASES + CLOSING, LEAKY);
    for (const [file, { tests }] of Object.entries(files)) {
      LEAKS.forEach(([call, finding], index) => {
        expect(tests[call].message, call).toContain('leaked 1 resource');
        expect(tests[call].message).toContain(finding);
        expect(tests[call].message).toContain(`${file}:${index + 1}:`);
      });
      expect(tests['uses all'].message).toBe('');
    }
    expect(Object.keys(files)).toHaveLength(2);
    expect(output).not.toMatch(/this file leaked|is disabled|did not exit/);
  });

  test('what is never closed fails the file, once each', async () => {
    const { files, output } = await runWith(DATABASES, USES_ALL);
    for (const file of ['a.test.js', 'b.test.js']) {
      expect(files[file].tests['uses all'].message).toBe('');
      expect(files[file].message).toContain('this file leaked 9 resources');
    }
    expect(output).not.toMatch(/is disabled|did not exit/);
  });
});
