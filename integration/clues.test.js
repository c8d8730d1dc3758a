// What goes beside a failure that is not a leak's.
import { beforeAll, describe, expect, test } from 'vitest';
import { run, RUNNERS } from './support/project.js';

const STUCK = `
import nock from 'nock';
import pg from 'pg';
import postgres from 'postgres3';
const mocks = globalThis.vi ?? jest;
const { DATABASE_URL } = process.env;
const [small, large] = [1, 5].map((max) => new pg.Pool({ connectionString: DATABASE_URL, max }));
const sql = postgres(DATABASE_URL);
const table = 'stuck_' + process.pid;
beforeAll(async () => {
  await Promise.all([small.query('select 1'), large.query('select 1'), sql\`select 1\`, sql\`select 2\`]);
  await large.query('create table ' + table + ' as select 1 as id');
});
afterEach(() => void mocks.useRealTimers());
afterAll(async () => {
  await large.query('drop table ' + table);
  await Promise.all([small.end(), large.end(), sql.end({ timeout: 0 })]);
});
describe('a hook', () => {
  beforeEach(() => void mocks.useFakeTimers()); // clock holder
  afterEach(() => new Promise((resolve) => setTimeout(resolve, 10)), 100); // clock waiter
  test('clock', () => {});
});
test('pool', async () => {
  await small.connect(); // pool holder
  await small.query('select 1'); // pool waiter
}, 300);
test('row', async () => {
  const [first, second] = [await large.connect(), await large.connect()];
  await first.query('begin');
  await first.query('update ' + table + ' set id = 2'); // row holder
  await second.query('delete from ' + table); // row waiter
}, 1500);
test('postgres.js', () =>
  sql.begin(async (tx) => { // postgres.js holder
    await tx\`select pg_advisory_xact_lock(\${process.pid})\`;
    await sql\`select pg_advisory_xact_lock(\${process.pid})\`; // postgres.js waiter
  }), 1500);
test('plain', () => expect(1).toBe(2));
describe('answers', () => {
  const price = mocks.fn(() => 7);
  const reply = (status) => nock('http://127.0.0.1:9').get('/prices').reply(status); // nock
  test('uses its own', () => expect(price.mockReturnValueOnce(1)()).toBe(1));
  test('queues', () => void price.mockResolvedValueOnce(0)); // mock
  test('fails otherwise', () => expect(1).toBe(2));
  test('gets the answer', () => expect(price()).toBe(7));
  test('intercepts', () => void reply(500));
  test('gets the reply', async () => expect((await fetch('http://127.0.0.1:9/prices')).status).toBe(200));
});`;

const lineOf = (comment) =>
  `stuck.test.js:${STUCK.split('\n').findIndex((line) => line.endsWith(`// ${comment}`)) + 1}:`;

describe.each(RUNNERS)('under %s', (runner) => {
  let tests;
  beforeAll(async () => {
    const setup = [`leakproof/${runner}`, './waits.js'];
    const files = { 'stuck.test.js': STUCK, 'waits.js': "require('leakproof').configure({ waits: { busy: 500 } });" };
    ({ tests } = await run(runner, { files, setup }));
  });
  const noteOf = (title) => tests[title].errors.find((error) => error.includes('was waiting for'));

  test.each([
    ['pool', 'a connection of a pg pool'],
    ['row', 'a lock, which this statement needs'],
    ['postgres.js', 'a lock, which this statement needs'],
    ['clock', 'a timer of a fake clock'],
  ])('%s: a time-out is told what it waited for, and who holds that', (title, words) => {
    expect(noteOf(title)).toContain(words);
    expect(noteOf(title)).toContain(`\n  ${lineOf(`${title} waiter`)}`);
    expect(noteOf(title)).toContain(`of this test, at ${lineOf(`${title} holder`)}`);
  });

  test('a statement that waits for a lock is not told to release', () => {
    expect(tests.row.message).toMatch(/has had no answer.*\n.*\n.*\n {2}Await the statement/);
  });

  test('another failure is not', () => expect(noteOf('plain')).toBeUndefined());

  test('a test that gets what an earlier one queued hears of that line', () => {
    expect(tests['gets the answer'].message).toContain(`left by "answers > queues"\n  ${lineOf('mock')}`);
    expect(tests['gets the reply'].message).toContain(`left by "answers > intercepts"\n  ${lineOf('nock')}`);
    expect(tests['fails otherwise'].message).not.toContain('answer of a mock');
    for (const title of ['uses its own', 'queues', 'intercepts']) expect(tests[title].status).toBe('passed');
  });
});
