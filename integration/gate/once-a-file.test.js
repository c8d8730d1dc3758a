// Collections, snapshots and waits come once for a file, and the right test still fails. This counts them.
import { describe, expect, test } from 'vitest';
import { createProject, run, runIn, RUNNERS, writeConfig } from '../support/project.js';
import { runWhole } from '../support/whole-run.js';

/** V8 prints each collection with its reason. */
const COUNTERS = `
  const v8 = require('node:v8');
  v8.setFlagsFromString('--trace-gc');
  const { writeHeapSnapshot } = v8;
  v8.writeHeapSnapshot = (file) => (process._rawDebug('A SNAPSHOT'), writeHeapSnapshot(file));`;

const count = (output, pattern) => output.match(pattern)?.length ?? 0;
const forcedIn = (output) => count(output, /(Scavenge|Mark-Compact).*(testing|profiler)/g);
/** Without one that V8 had begun by itself. That one keeps what has died since, so another can follow. */
const fullIn = (output) => count(output, /Mark-Compact(?!.*start of marking).*(testing|profiler)/g);
const failedIn = (statuses) => Object.keys(statuses).filter((title) => statuses[title] === 'failed');

function runCounting(runner, source) {
  const root = createProject({ files: { 'counters.cjs': COUNTERS, 'a.test.js': source } });
  writeConfig(root, runner);
  return runIn(root, runner, { env: { NODE_OPTIONS: '--require ./counters.cjs' } });
}

/** Each test fills the old generation with garbage. 10,000 rows take about 1.4 MiB. */
const withGarbage = (keeps, rows = 250_000) => `
  const rowsOf = (length) => Array.from({ length }, (_, id) => ({ id, name: 'row ' + id, tags: [id] }));
  const application = rowsOf(100_000);
  const kept = [];
  const keeps = ${JSON.stringify(keeps)};
  for (let n = 0; n < 8; n++) test('test ' + n, async () => {
    const rows = rowsOf(${rows});
    if (keeps[n]) kept.push(rowsOf(keeps[n]));
    await new Promise((resolve) => setTimeout(resolve));
    expect(rows[n]).toEqual(application[n]);
  });`;

describe.each(RUNNERS)('under %s', (runner) => {
  test('garbage takes one full collection, at the end of its file', async () => {
    const { exitCode, output } = await runCounting(runner, withGarbage({}));
    expect(exitCode, output).toBe(0);
    expect(count(output, /Scavenge/g)).toBeGreaterThan(0);
    expect(fullIn(output)).toBeLessThanOrEqual(1);
    // The young generation may be collected after the imports, and after each test that has filled it.
    expect(count(output, /Scavenge.*testing/g)).toBeLessThanOrEqual(1 + 8);
  });

  test('tests that each make less garbage than the limit force no collection', async () => {
    const { exitCode, output } = await runCounting(runner, withGarbage({}, 40_000));
    expect(exitCode, output).toBe(0);
    // The young generation may be collected once, after the imports.
    expect(forcedIn(output)).toBeLessThanOrEqual(1);
  });

  test('the collection for the heap also shows which listeners are on garbage', async () => {
    const drops = `
      const spares = [new (process.getBuiltinModule('node:events'))()];
      test('drops', () => void spares.pop().on('order', () => {}));`;
    // It is old by the time that it dies, so only a full collection clears this one.
    const promotes = `test('promotes', () => expect(rowsOf(1_500_000)).toHaveLength(1_500_000));`;
    const { exitCode, output } = await runCounting(runner, withGarbage({}) + promotes + drops);
    expect(exitCode, output).toBe(0);
    expect(fullIn(output)).toBeLessThanOrEqual(1);
  });

  test("a collection leaves V8's flags as they were, so that compiled code stays valid", async () => {
    const { exitCode, output } = await run(runner, {
      files: {
        'a.test.js': `
          import { expectCollected } from 'leakproof';
          const { cachedDataVersionTag } = process.getBuiltinModule('node:v8');
          test('collects', async () => {
            const before = cachedDataVersionTag();
            await expectCollected(() => ({}));
            expect(cachedDataVersionTag()).toBe(before);
          });`,
      },
    });
    expect(exitCode, output).toBe(0);
  });

  test('amid garbage, the test that keeps more than the limit fails, and none that keeps less', async () => {
    const { statuses, output } = await runCounting(
      runner,
      withGarbage({ 1: 70_000, 2: 70_000, 4: 600_000, 6: 70_000 }),
    );
    expect(failedIn(statuses), output).toEqual(['test 4']);
    expect(count(output, /Mark-Compact.*sampling profiler/g)).toBe(2);
  });

  test('to replace what an import has built is to keep nothing', async () => {
    const { exitCode, output } = await run(runner, {
      files: {
        'a.test.js': `
          const build = () => Array.from({ length: 400_000 }, (_, id) => ({ id, name: 'row ' + id }));
          let table = build();
          for (let n = 0; n < 3; n++) test('rebuilds ' + n, () => void (table = build()));`,
      },
    });
    expect(exitCode, output).toBe(0);
  });

  test('one snapshot explains all the memory of a file', async () => {
    const { tests, output } = await runCounting(
      runner,
      `const [scans, mails] = [[], new Map()];
      test('scans', () => void scans.push(Buffer.alloc(40 * 2 ** 20, 1)));
      test('mails', () => void mails.set('first', Buffer.alloc(70 * 2 ** 20, 1)));`,
    );
    expect(tests.scans.message).toContain('scans → Array → Buffer');
    expect(tests.mails.message).toContain('mails → Map → Buffer');
    expect(count(output, /A SNAPSHOT/g)).toBe(1);
  });

  test('one collection tells which listeners are on garbage', async () => {
    const { statuses, tests, output } = await runCounting(
      runner,
      `import { EventEmitter } from 'node:events';
      const bus = new EventEmitter().setMaxListeners(0);
      const spares = Array.from({ length: 10 }, () => new EventEmitter());
      const listen = (emitter) => void emitter.on('order', () => {});
      for (let n = 0; n < 10; n++) {
        test('leaks ' + n, () => listen(bus));
        test('drops ' + n, () => listen(spares.pop()));
      }`,
    );
    expect(failedIn(statuses), output).toEqual(Array.from({ length: 10 }, (_, n) => `leaks ${n}`));
    expect(tests['leaks 9'].message).toMatch(/listener for 'order'.*\n.*a\.test\.js:4:/);
    expect(fullIn(output)).toBe(1);
  });

  test('a pile on a shared object fails though afterAll drops it, also after piles on garbage from its line', async () => {
    const { statuses, output } = await runCounting(
      runner,
      `import { EventEmitter } from 'node:events';
      let client = new EventEmitter();
      afterAll(() => void (client = undefined));
      function pileOn(emitter) { for (let n = 0; n < 12; n++) emitter.setMaxListeners(0).on('error', () => n); }
      for (let n = 0; n < 5; n++) test('its own ' + n, () => pileOn(new EventEmitter()));
      for (let n = 0; n < 5; n++) test('shared ' + n, () => pileOn(client));`,
    );
    expect(failedIn(statuses), output).toEqual(Array.from({ length: 5 }, (_, n) => `shared ${n}`));
    // For the first on garbage, and the first on the shared one.
    expect(fullIn(output)).toBe(2);
  });

  test('a leak that repeats does not hold up the next test, and each gets its own verdict', async () => {
    const { statuses, output } = await run(runner, {
      files: {
        'a.test.js': `
          const { scheduler } = process.getBuiltinModule('node:timers/promises');
          const poll = () => setInterval(() => {}, 60000);
          const later = (ms, work) => void scheduler.wait(ms).then(work);
          test('first', () => void poll());
          for (let n = 0; n < 20; n++) test('again ' + n, () => void poll());
          test('stops it soon', () => { const timer = poll(); later(10, () => clearInterval(timer)); });
          test('once more', () => void poll());

          describe('what the next test clears', () => {
            let timer;
            beforeEach(() => clearInterval(timer));
            for (let n = 0; n < 3; n++) test('cleared ' + n, () => void (timer = setInterval(() => {}, 70000)));
          });

          describe('timeouts, with a teardown to come', () => {
            afterAll(() => {});
            const delay = (work) => void setTimeout(work, 400);
            for (let n = 0; n < 10; n++) test('timeout ' + n, () => delay(() => {}));
            test('a poller', () => { let left = 2; const next = () => left-- && delay(next); next(); });
            test('lets it end', () => scheduler.wait(1000));
          });`,
      },
      env: { LEAKPROOF_DEBUG: 'cost' },
    });
    const passed = Object.keys(statuses).filter((title) => statuses[title] === 'passed');
    expect(passed, output).toEqual(['stops it soon', 'a poller', 'lets it end']);
    // Three first waits, one of which sees a timeout run out. A wait for each test would be over 400 pauses.
    expect(Number(/waits \((\d+)×\)/.exec(output)[1])).toBeLessThan(150);
  });

  test('LEAKPROOF_DEBUG=cost tells where the time went, once for the run', async () => {
    const files = {
      'a.test.js': `test('polls', () => void setInterval(() => {}, 60000));`,
      'b.test.js': `test('adds', () => {});`,
    };
    const { output } = await runWhole(runner, { files, env: { LEAKPROOF_DEBUG: 'cost' } });
    expect(output.match(/leakproof: its own time was [\d,]+ ms\./g)).toHaveLength(1);
    expect(output).toMatch(/ ms {2}waits \(\d+×\)/);
    expect(output).toMatch(/ ms {2}loading /);
    expect(output).toMatch(/Most in a\.test\.js/);
  });
});

test("a test that stops V8's sampler is told of, and does no harm", async () => {
  const stops = `test('profiles', () => {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    session.post('HeapProfiler.stopSampling');
    session.disconnect();
  });`;
  const { output, exitCode } = await run('vitest', { files: { 'a.test.js': withGarbage({}) + stops } });
  expect(output).toContain("this file's heap was not judged");
  expect(exitCode).toBe(0);
});

test('an unknown LEAKPROOF_DEBUG is refused', async () => {
  const files = { 'a.test.js': `test('adds', () => {});` };
  const { output, exitCode } = await runWhole('vitest', { files, env: { LEAKPROOF_DEBUG: 'costs' } });
  expect(output).toMatch(/LEAKPROOF_DEBUG.*'cost'/);
  expect(exitCode).toBe(1);
});
