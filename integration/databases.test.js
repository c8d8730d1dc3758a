import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, inject, test } from 'vitest';
import { FIXTURES } from '../scripts/pack.js';
import { describeLabelled } from './support/labels.js';
import { createProject, run, RUNNERS, runNode } from './support/project.js';
import { needing } from './support/services.js';

const mysql = await needing('MYSQL_URL');
const servers = await needing('MYSQL_URL', 'REDIS_URL');

// Into node_modules, where Prisma's client usually lives.
beforeAll(async () => {
  const root = createProject({ copy: ['cases/prisma/schema.prisma'] });
  const { output, exitCode } = await runNode(
    [path.join(FIXTURES, 'node_modules/prisma/build/index.js'), 'generate', '--schema=cases/prisma/schema.prisma'],
    {
      cwd: root,
      // Generating needs no engine. Naming one stops Prisma from downloading it, and the rest stops its other calls home.
      env: { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1', PRISMA_HIDE_UPDATE_MESSAGE: '1' },
    },
  );
  expect(exitCode, output).toBe(0);
  fs.cpSync(
    path.join(root, 'cases/prisma/client'),
    path.join(inject('workspace'), 'node_modules/generated-prisma-client'),
    { recursive: true },
  );
});

for (const runner of RUNNERS) {
  describeLabelled(`Prisma under ${runner}`, runner, ['cases/prisma']);
  describeLabelled(`pools, jobs and helpers under ${runner}`, runner, ['cases/back-ends'], {
    ...servers,
    copy: ['cases/redis/support.js'],
  });
}

test.skipIf(mysql.skip).each(RUNNERS)('no password or query parameter reaches any output of %s', async (runner) => {
  const withPassword = (url) =>
    Object.assign(new URL(url), { password: new URL(url).password || 'hunter2-unused' }).href;
  const postgresUrl = withPassword(process.env.DATABASE_URL);
  const mysqlUrl = withPassword(mysql.env.MYSQL_URL);
  // The URLs are spelled out in the source, where an excerpt or a code frame would show them.
  const text = `
    import knex from 'knex';
    import mysql from 'mysql2/promise';
    import pg from 'pg';
    test('pool', () => new pg.Pool({ connectionString: '${postgresUrl}' }).query('begin'));
    test('client', async () => { await new pg.Client('${postgresUrl}').connect(); });
    test('layer', () => knex({ client: 'pg', connection: '${postgresUrl}' }).raw('select pg_advisory_lock(hashtext(?))', ['hunter3']));
    test('mysql', () => mysql.createPool({ uri: '${mysql.env.MYSQL_URL}', password2: '${new URL(mysqlUrl).password}' }).query('select get_lock(?, 0)', ['hunter3']));`;

  for (const LEAKPROOF of ['fail', 'warn']) {
    const args = LEAKPROOF === 'warn' && runner === 'jest' ? ['--forceExit'] : [];
    const { output, root } = await run(runner, { files: { 'a.test.js': text }, env: { LEAKPROOF }, args });
    const all = output + fs.readFileSync(path.join(root, 'report.json'), 'utf8');
    for (const what of ['pg pool', 'pg client', 'Knex pool', 'advisory lock', 'mysql2 pool', 'named lock'])
      expect(all).toContain(what);
    for (const secret of [new URL(postgresUrl).password, new URL(mysqlUrl).password, 'hunter3'])
      expect(all).not.toContain(secret);
  }
});

test('outside a test run, ResourceTracker loads no engine', async () => {
  const script = `
    const tracker = new (require('leakproof').ResourceTracker)();
    tracker.acquire('lease');
    console.log(tracker.activeResources.join(), Object.keys(require.cache).length);`;
  expect((await runNode(['-e', script], { cwd: createProject({}) })).output).toBe('lease 1\n');
});
