import { expect, test } from 'vitest';
import { failureCases } from './support/failures.js';
import { describeLabelled } from './support/labels.js';
import { needingMongo } from './support/mongod.js';
import { createProject, RUNNERS, runNode } from './support/project.js';
import { needing } from './support/services.js';

const mysql = await needing('MYSQL_URL');
const brokers = await needing('REDIS_URL', 'AMQP_URL', 'MQTT_URL', 'NATS_URL');
const mongo = needingMongo();
const servers = { skip: brokers.skip || mongo.skip, env: Object.assign(mongo.env ?? {}, brokers.env) };

for (const runner of RUNNERS) {
  const describeCases = (title, ...cases) =>
    describeLabelled(`failure paths of ${title} under ${runner}`, runner, ...failureCases(runner, ...cases));
  describeCases('MySQL and the layers', ['mysql', 'layers'], mysql);
  describeCases('the other clients', ['clients'], servers);
  describeCases('Node, with no entry', ['runs'], { setup: [] });
}

test('it works under node:test, on a pool and a function that were there before it, and the process ends', async () => {
  const root = createProject({
    files: {
      'a.test.cjs': `const assert = require('node:assert');
        const { readFile } = require('node:fs/promises');
        const test = require('node:test');
        const { expectNoLeaksOnFailure } = require('leakproof');
        const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 1 });
        async function save() {
          const client = await pool.connect();
          await client.query('select 1');
          await readFile('package.json');
          client.release();
        }
        test('warms up', save);
        test('sound', () => expectNoLeaksOnFailure(() => pool.query('select 1')));
        test('leaky', () => assert.rejects(expectNoLeaksOnFailure(save), /3 of 4 failure paths leak[^]*cjs:8:[^]*cjs:9:[^]*cjs:7:/));
        test('rejection', () => assert.rejects(expectNoLeaksOnFailure(() => void readFile('package.json')), /unhandled/));
        test('the pool can end', () => pool.end());`,
    },
  });
  const { output, exitCode } = await runNode(['--test', '--test-reporter=tap', 'a.test.cjs'], { cwd: root });
  expect(output).toContain('# pass 5');
  expect(exitCode).toBe(0);
});
