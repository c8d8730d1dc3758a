import { expect, test } from 'vitest';
import { failureCases } from './support/failures.js';
import { describeLabelled } from './support/labels.js';
import { needingMongo } from './support/mongod.js';
import { createProject, run, runIn, RUNNERS, runNode } from './support/project.js';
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
  describeCases('mocked requests', ['mocked']);

  test(`under ${runner}, a test that times out is told what was found so far, and the runs stop`, async () => {
    const text = `import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { expectNoLeaksOnFailure } from 'leakproof';
      let runs = 0;
      let resume;
      async function work() {
        if ((runs += 1) === 4) await new Promise((resolve) => (resume = resolve), setTimeout(() => {}, 60_000).unref());
        const fd = fs.openSync('package.json');
        for (const file of ['package.json', 'package.json']) fs.readFileSync(file, 'utf8');
        fs.readFileSync('package.json', 'utf8');
        fs.closeSync(fd);
      }
      test('slow', () => expectNoLeaksOnFailure(work), 4000);
      test('later', async () => {
        resume();
        await sleep(1000);
        expect(runs).toBe(4);
      });`;
    const { tests } = await run(runner, { files: { 'a.test.js': text } });
    expect(tests.slow.message).toMatch(
      /had not finished: 1 of 2 failure paths leaks[^]*2 of 4 failure paths went untried/,
    );
    expect(tests.later).toMatchObject({ status: 'passed' });
  });
}

test("leakproof's own reading of files is no step", async () => {
  const text = `const { allowLeaks, expectNoLeaksOnFailure } = require('leakproof');
    test('loads the parts for options', () => expectNoLeaksOnFailure(() => allowLeaks({ kind: 'timer' }, 'none')));`;
  const { root } = await run('vitest', { files: { 'a.test.js': text } });
  // The first run has left compiled code for the second to read.
  expect((await runIn(root, 'vitest')).output).toContain('took no step');
});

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
        test('leaky', () => assert.rejects(expectNoLeaksOnFailure(save), /failure paths leak[^]*cjs:8:[^]*cjs:9:[^]*cjs:7:/));
        test('rejection', () => assert.rejects(expectNoLeaksOnFailure(() => void readFile('package.json')), /unhandled/));
        test('the pool can end', () => pool.end());`,
    },
  });
  const { output, exitCode } = await runNode(['--test', '--test-reporter=tap', 'a.test.cjs'], { cwd: root });
  expect(output).toContain('# pass 5');
  expect(exitCode).toBe(0);
});
