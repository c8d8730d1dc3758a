// A hook that times out, and a run that does not exit.
import { describe, expect, test, vi } from 'vitest';
import { binOf, createProject, RUNNERS, startNode } from './support/project.js';
import { configWithEntry, runWhole, SOUND } from './support/whole-run.js';

/** What the runner has printed once leakproof has said why it does not exit. */
async function untilStuck(runner, files, config, options) {
  const root = createProject({ files: { ...configWithEntry(runner, config, options), ...files } });
  const running = startNode([binOf(runner), ...(runner === 'vitest' ? ['run'] : [])], { cwd: root });
  try {
    await vi.waitFor(() => expect(running.read()).toMatch(/It is held by:\n\n.+\n/), {
      timeout: 60_000,
      interval: 100,
    });
  } finally {
    running.stop();
  }
  return (await running.done).output.split('It is held by:')[1];
}

test("jest: an unref'd child that holds the process through its pipes", async () => {
  const spawning = `test('starts', () => void require('node:child_process').spawn('sleep', ['100']).unref());`;
  expect(await untilStuck('jest', { 'a.test.js': spawning })).toMatch(
    /sleep, whose pipes are still open\n {2}a\.test\.js:1:/,
  );
});

test('jest: an allowed pool is named, without its socket and timer', async () => {
  const files = {
    'db.js': `module.exports = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, idleTimeoutMillis: 1e5 });`,
    'a.test.js': `test('reads', async () => void (await require('./db.js').query('select 1')));`,
  };
  const held = await untilStuck('jest', files, {}, { allow: [{ kind: 'pool', reason: 'it is meant' }] });
  expect(held).toMatch(/pg pool, never ended.*\n {2}db\.js:1:/);
  expect(held).not.toMatch(/socket|timeout/);
});

test("jest: what has no line is told in Node's words", async () => {
  const early = `require('node:net').createServer().listen(0, '127.0.0.1');\n${configWithEntry('jest')['jest.config.cjs']}`;
  const held = await untilStuck('jest', { 'jest.config.cjs': early, 'a.test.js': SOUND });
  expect(held).toMatch(/server, listening on 127\.0\.0\.1:\d+, with no known line/);
});

describe.each(RUNNERS)('under %s', (runner) => {
  test("global setup's interval, which is only warned of", async () => {
    const files = { 'a.test.js': SOUND, 'setup.cjs': 'module.exports = () => {\n  setInterval(() => {}, 500);\n};' };
    const held = await untilStuck(runner, files, { globalSetup: './setup.cjs' }, { mode: 'warn' });
    expect(held).toMatch(/interval, every 500 ms\n {2}setup\.cjs:2:/);
  });

  test("a suite's hooks that time out are told why", async () => {
    const files = {
      'before.test.js': `const server = require('node:http').createServer(() => {});
        beforeAll(() => new Promise((resolve) => void server.listen(0, '127.0.0.1', resolve)));
        beforeAll(async () => void (await fetch('http://127.0.0.1:' + server.address().port + '/health').catch(() => {})), 500);
        afterAll(() => server.close().closeAllConnections());
        ${SOUND}`,
      'after.test.js': `const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });
        beforeAll(async () => void (await pool.connect()));
        afterAll(() => pool.end(), 500);
        ${SOUND}`,
    };
    const { output } = await runWhole(runner, { files });
    expect(output).toMatch(/a reply to this fetch request, GET http:\S+\/health\s+before\.test\.js:3:/);
    expect(output).toMatch(/the end of a pg pool\s+held by a checkout, at after\.test\.js:2:/);
    expect(output).not.toContain('has not exited');
  });
});
