import { beforeAll, describe, expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { createProject, run, RUNNERS, runNode } from './support/project.js';

const LEAK = 'setInterval(() => {}, 1000)';

for (const runner of RUNNERS) {
  describeLabelled(`the API with no setup entry under ${runner}`, runner, ['cases/standalone'], { setup: [] });
}

test.each(['mjs', 'cjs'])(
  'the callback form works under node:test, from .%s, and lets the process end',
  async (extension) => {
    const imports = { assert: 'node:assert', test: 'node:test', pg: 'pg', leakproof: 'leakproof' };
    const header = Object.entries(imports).map(([name, from]) => {
      if (extension === 'cjs') return `const ${name} = require('${from}');`;
      return `import ${name === 'leakproof' ? '* as ' : ''}${name} from '${from}';`;
    });
    const root = createProject({
      files: {
        [`a.test.${extension}`]: `${header.join(' ')}
        const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
        test('clean', async () => assert.equal((await leakproof.expectNoLeaks(() => pool.query('select 1'))).rowCount, 1));
        test('checkout', () => assert.rejects(leakproof.expectNoLeaks(() => pool.connect()), /a.test.${extension}:4:/));
        test('interval', () => assert.rejects(leakproof.expectNoLeaks(() => ${LEAK}), leakproof.LeakError));
        test('the pool can end', () => pool.end());`,
      },
    });
    const { output, exitCode } = await runNode(['--test', '--test-reporter=tap', `a.test.${extension}`], { cwd: root });
    expect(output).toContain('# pass 4');
    expect(exitCode).toBe(0);
  },
);

describe.each(RUNNERS)('modes under %s', (runner) => {
  const files = (options) => ({
    'setup.js': `import { configure } from 'leakproof'; configure(${JSON.stringify(options)});`,
    'a.test.js': `
      import pg from 'pg';
      const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true });
      let client;
      test('leaky', async () => { client = await pool.connect(); });
      test('still has its client', () => client.query('select 1').then(() => client.release()));`,
  });
  const runWith = (options, env, setup = [`leakproof/${runner}`, './setup.js']) =>
    run(runner, { files: files(options), setup, env });
  const UNTOUCHED = { exitCode: 0, statuses: { leaky: 'passed', 'still has its client': 'passed' } };

  test('warn prints the finding, and takes nothing back', async () => {
    const result = await runWith({ mode: 'warn' }, {}, ['./setup.js', `leakproof/${runner}`]);
    expect(result).toMatchObject(UNTOUCHED);
    expect(result.output).toMatch(/leakproof: a.test.js > leaky: this test leaked 1 resource\s+pg client/);
  });

  test.each([
    [{ mode: 'off' }, {}],
    [{ mode: 'fail' }, { LEAKPROOF: 'off' }],
  ])('off is silent: %j with %j', async (options, env) => {
    const result = await runWith(options, env);
    expect(result).toMatchObject(UNTOUCHED);
    expect(result.output).not.toContain('leaked');
  });

  test('LEAKPROOF=fail overrides the configured mode', async () => {
    expect((await runWith({ mode: 'off' }, { LEAKPROOF: 'fail' })).statuses.leaky).toBe('failed');
  });

  describe('in one worker', () => {
    let result;
    beforeAll(async () => {
      const lenient = (name) => `
        import { allowLeaks, configure } from 'leakproof';
        test('${name} before', () => { setTimeout(() => {}, 500); });
        test('${name} after', () => { configure({ mode: 'off' }); allowLeaks({ kind: 'timer' }, 'a test'); });`;
      result = await run(runner, {
        files: { 'a.test.js': lenient('a'), 'b.test.js': lenient('b') },
        args: runner === 'jest' ? ['--runInBand'] : ['--no-isolate', '--no-file-parallelism'],
      });
    });

    test("one file's options do not reach the next", () => {
      expect(result.statuses).toMatchObject({ 'a before': 'failed', 'b before': 'failed' });
    });
  });
});

test.each(RUNNERS)('a detector that breaks says so once, and fails its file and no test under %s', async (runner) => {
  const { output, statuses, files } = await run(runner, {
    files: {
      'a.test.js': `
        import { EventEmitter } from 'node:events';
        // It has the shape of pg's pool, but its connect() returns no promise.
        class Pool extends EventEmitter { totalCount() {} idleCount() {} waitingCount() {} query() {} end() {} newClient() {} connect() { return 7; } }
        test('first', () => expect(new Pool().connect()).toBe(7));
        test('second', () => expect(new Pool().connect()).toBe(7));
        test('other detectors go on', () => { ${LEAK}; });`,
    },
  });
  expect(statuses).toEqual({ first: 'passed', second: 'passed', 'other detectors go on': 'failed' });
  expect(output.match(/^leakproof: the pg detector is disabled/gm)).toHaveLength(1);
  expect(files['a.test.js'].message).toContain("set kinds: { pool: 'off' }");
});

test.each(RUNNERS)('a clean test waits on no timer under %s', async (runner) => {
  const { output, exitCode } = await run(runner, {
    files: {
      // The engine pauses through the scheduler and nothing else, so counting those calls counts its waits.
      'count.cjs': `
        const { scheduler } = require('node:timers/promises');
        const wait = scheduler.wait;
        scheduler.wait = function (ms) { require('node:fs').appendFileSync('waits.log', '.'); return wait.call(this, ms); };`,
      'a.test.js': `
        import fs from 'node:fs';
        const waits = () => (fs.existsSync('waits.log') ? fs.statSync('waits.log').size : 0);
        for (let n = 0; n < 200; n++) test('clean ' + n, async () => { await fs.promises.readFile('package.json'); clearInterval(${LEAK}); });
        test('none so far', () => expect(waits()).toBe(0));
        test('a suspect', () => { setTimeout(() => {}, 20); });
        test('the count works', () => expect(waits()).toBeGreaterThan(0));`,
    },
    env: { NODE_OPTIONS: '--require ./count.cjs' },
  });
  expect(exitCode, output).toBe(0);
});
