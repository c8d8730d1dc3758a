// What keeps leakproof cheap, shown by counting. bench/ has the times.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject, run, runIn, RUNNERS, runNode, writeConfig, writeFiles } from './support/project.js';
import { LIBRARY_MARKS } from './support/libraries.js';
import { configWithEntry } from './support/whole-run.js';

const HOST = `const host = process.getBuiltinModule('node:vm').runInThisContext('globalThis');`;

/** The engine takes a stack by making an error. */
const COUNT_STACKS = `
  const counts = (globalThis[Symbol.for('counts')] = { stacks: 0 });
  globalThis.Error = new Proxy(Error, {
    construct(type, args, newTarget) {
      if (type.stackTraceLimit === 60) counts.stacks += 1;
      return Reflect.construct(type, args, newTarget);
    },
  });`;
/** It pauses through the scheduler. */
const COUNT_PAUSES = `
  const { scheduler } = require('node:timers/promises');
  const counts = (globalThis[Symbol.for('counts')] = { pauses: 0 });
  const { wait } = scheduler;
  scheduler.wait = function (ms) { counts.pauses += 1; return wait.call(this, ms); };`;
const COUNTS = `${HOST} const counts = host[Symbol.for('counts')];`;
const COUNTING = { NODE_OPTIONS: '--require ./counters.cjs' };

describe.each(RUNNERS)('under %s', (runner) => {
  // Nothing is closed in warn mode.
  const args = runner === 'jest' ? ['--forceExit'] : [];

  test('a file loads the drivers, the front ends and the findings only when it needs them', async () => {
    const { statuses, tests, output } = await run(runner, {
      files: {
        'a.test.js': `
          import { EventEmitter } from 'node:events';
          import fs from 'node:fs';
          const { cache } = process.getBuiltinModule('node:vm').runInThisContext('process').getBuiltinModule('node:module').createRequire(process.cwd() + '/');
          const parts = () => Object.keys(cache).flatMap((file) => /engine.(core|drivers|findings|front-ends)\\.cjs$/.exec(file)?.[1] ?? []).sort();
          test('sound', async () => { clearInterval(setInterval(() => {}, 1000)); await fs.promises.readFile('package.json'); });
          test('only the core', () => expect(parts()).toEqual(['core']));
          test('a driver', () => {
            const spy = (globalThis.vi ?? jest).spyOn(fs, 'openSync');
            new (class extends EventEmitter { sendCommand() {} })();
            expect(spy).not.toHaveBeenCalled();
            spy.mockRestore();
            expect(parts()).toEqual(['core', 'drivers']);
          });
          test('a store', async () => { await import('mobx'); expect(parts()).toContain('front-ends'); });
          test('leaks while files are mocked', () => {
            setInterval(() => {}, 1000);
            // What a mock of the file system replaces.
            const binding = process.binding('fs');
            const { open, readFileUtf8 } = binding;
            binding.open = binding.readFileUtf8 = () => { throw new Error('mocked'); };
            globalThis[Symbol.for('restore')] = () => Object.assign(binding, { open, readFileUtf8 });
          });
          test('the findings', () => { globalThis[Symbol.for('restore')](); expect(parts()).toContain('findings'); });`,
      },
    });
    expect(statuses, output).toEqual({
      sound: 'passed',
      'only the core': 'passed',
      'a driver': 'passed',
      'a store': 'passed',
      'leaks while files are mocked': 'failed',
      'the findings': 'passed',
    });
    expect(tests['leaks while files are mocked'].message).toContain('interval, every 1000 ms');
  });

  test('a clean file loads no library, though its run has options and a baseline, until it passes options', async () => {
    // Jest would otherwise run one file in its main process, which has checked the options.
    const config = runner === 'jest' ? { workerIdleMemoryLimit: '2GB' } : {};
    const root = createProject({
      files: {
        ...configWithEntry(runner, config, { heapLimit: '64MiB', waits: { idle: 50 } }),
        'pnpm-workspace.yaml': 'packages: []',
        'leakproof-baseline.json': `{ "formatVersion": 1, "files": { "a.test.js": [] } } // Read once.`,
        'a.test.js': `${HOST}
          const { createRequire } = host.process.getBuiltinModule('node:module');
          const { readFileSync } = host.process.getBuiltinModule('node:fs');
          const { configure, expectNoLeaks } = require('leakproof');
          const MARKS = ${JSON.stringify(LIBRARY_MARKS)};
          function list(when) {
            const files = Object.keys(createRequire(process.cwd() + '/').cache).filter((file) => /leakproof.dist/.test(file));
            const code = files.map((file) => readFileSync(file, 'utf8')).join();
            console.log(when + ' [' + Object.keys(MARKS).filter((name) => code.includes(MARKS[name])) + ']');
          }
          test('sound', () => expectNoLeaks(() => clearInterval(setInterval(() => {}, 1000))));
          test('lists', () => { list('before'); configure({ strict: true }); list('after'); });`,
      },
    });
    // Only the first file after a change of the baseline has to parse it.
    expect((await runIn(root, runner)).output).toContain('before [@exodus/bytes,jsonc-parser,valibot]');
    const { exitCode, output } = await runIn(root, runner);
    expect(output).toMatch(/before \[\][^]*after \[valibot\]/);
    expect(exitCode).toBe(0);
  });

  test("a test that empties Node's list of modules gets its verdict from the same engine", async () => {
    const { tests } = await run(runner, {
      files: {
        'a.test.js': `${HOST}
          const { cache } = host.process.getBuiltinModule('node:module').createRequire(process.cwd() + '/');
          const own = () => Object.keys(cache).filter((file) => /engine.core\\.cjs$/.test(file));
          test('forgets', () => { expect(own()).toHaveLength(1); delete cache[own()[0]]; });
          test('leaks', () => void setInterval(() => {}, 1000));
          test('loaded no second core', () => expect(own()).toEqual([]));`,
      },
    });
    expect(tests).toMatchObject({
      forgets: { status: 'passed' },
      leaks: { message: expect.stringContaining('a.test.js:5') },
      'loaded no second core': { status: 'passed' },
    });
  });

  test("neither the runner's own timers nor a loop of cleared ones takes stacks", async () => {
    const { exitCode, output } = await run(runner, {
      files: {
        'counters.cjs': COUNT_STACKS,
        'a.test.js': `${COUNTS}
          let before;
          const taken = () => -before + (before = counts.stacks);
          test('begins', () => void taken());
          for (let n = 0; n < 100; n++) test('nothing ' + n, () => {});
          test('few so far', () => expect(taken()).toBeLessThan(10));
          test('a loop', () => {
            for (let n = 0; n < 1000; n++) clearTimeout(setTimeout(() => n, 5000));
            expect(taken()).toBeLessThan(30);
          });
          test('the count works', () => {
            Array.from({ length: 100 }, () => setTimeout(() => {}, 5000)).forEach((timer) => clearTimeout(timer));
            expect(taken()).toBeGreaterThanOrEqual(100);
          });`,
      },
      env: COUNTING,
    });
    expect(exitCode, output).toBe(0);
  });

  const LEAKS = `${COUNTS}
    import { EventEmitter } from 'node:events';
    const bus = new EventEmitter();
    test('interval', () => void setInterval(() => {}, 60000));
    test('listener', () => void bus.on('order', () => bus));
    test('global', () => { globalThis.shopCart = 1; });
    test('timeout', () => void setTimeout(() => {}, 60000));
    test('counts', () => console.log('pauses: ' + counts.pauses));`;
  const pausesIn = ({ output }) => Number(/pauses: (\d+)/.exec(output)[1]);

  test('a leak that is warned of or known takes no pause, and a failure does', async () => {
    const root = createProject({ files: { 'counters.cjs': COUNT_PAUSES, 'a.test.js': LEAKS } });
    writeConfig(root, runner);
    const failed = await runIn(root, runner, { env: COUNTING });
    expect(Object.values(failed.statuses)).toEqual([...Array(4).fill('failed'), 'passed']);
    expect(pausesIn(failed)).toBeGreaterThan(0);

    const recording = { ...COUNTING, LEAKPROOF_REPORT_DIR: 'records' };
    const warned = await runIn(root, runner, { args, env: { ...recording, LEAKPROOF: 'warn' } });
    expect(warned.output.match(/this test leaked/g)).toHaveLength(4);
    expect(pausesIn(warned)).toBe(0);

    const cli = path.join(root, '../../node_modules/leakproof/dist/cli.js');
    expect((await runNode([cli, 'baseline', 'records'], { cwd: root })).exitCode).toBe(0);
    for (const env of [COUNTING, recording]) {
      const known = await runIn(root, runner, { env });
      expect(known.exitCode, known.output).toBe(0);
      expect(pausesIn(known)).toBe(0);
    }

    // A file that is in the baseline has no other suspect judged in haste.
    const added = `
      test('winds down', () => { const timer = setInterval(() => clearInterval(timer), 20); });
      test('new', () => void setInterval(() => 'new', 70000));`;
    writeFiles(root, { 'a.test.js': LEAKS + added });
    const changed = await runIn(root, runner, { env: COUNTING });
    expect(changed.statuses).toMatchObject({ interval: 'passed', 'winds down': 'passed', new: 'failed' });
  });

  test('warn mode still waits for whatever may release a suspect', async () => {
    const { output, exitCode } = await run(runner, {
      files: {
        'a.test.js': `
          import { EventEmitter, once } from 'node:events';
          import fs from 'node:fs';
          import net from 'node:net';
          const bus = new EventEmitter();
          const hold = () => { const timer = setInterval(() => {}, 60000); return () => clearInterval(timer); };
          test('its own timeout', () => void setTimeout(hold(), 20));
          test("its own timeout, unref'd", () => void setTimeout(hold(), 20).unref());
          test('the rest of a long timeout', async () => { setTimeout(hold(), 600); await new Promise((resolve) => setTimeout(resolve, 580)); });
          test('a file operation', () => void fs.promises.readFile('package.json').then(hold()));
          test('a chain of immediates', () => { const release = hold(); let left = 30; const step = () => (left-- ? setImmediate(step) : release()); step(); });
          test('a dropped emitter', () => { shared.on('order', () => {}); shared = undefined; });
          let shared = new EventEmitter();
          test('a message on a socket', async () => {
            const server = net.createServer((socket) => { socket.unref(); setTimeout(() => socket.end('done'), 300).unref(); server.close(); });
            await once(server.listen(0, '127.0.0.1'), 'listening');
            net.connect(server.address().port, '127.0.0.1').unref().on('data', hold());
            await new Promise((resolve) => setTimeout(resolve, 280));
          });
          test('starts a sweeper', () => void setInterval(() => bus.emit('sweep'), 25).unref());
          test("an earlier test's sweeper", () => void bus.once('sweep', hold()));
          test('leaks', () => void hold());`,
      },
      args,
      env: { LEAKPROOF: 'warn' },
    });
    expect(exitCode, output).toBe(0);
    expect(output.match(/> .*(?=: this test leaked)/g), output).toEqual(['> leaks']);
  });

  test('compiled code is kept, and a broken or outdated copy does no harm', async () => {
    const root = createProject({ files: { 'a.test.js': `test('polls', () => void setInterval(() => {}, 1000));` } });
    // A copy of its own, since other tests share the workspace's cache.
    fs.cpSync(path.join(root, '../../node_modules/leakproof'), path.join(root, 'node_modules/leakproof'), {
      recursive: true,
    });
    writeConfig(root, runner);
    const folder = path.join(root, 'node_modules/.cache/leakproof');
    const keptParts = () => fs.readdirSync(folder).map((name) => /(\w+)\.cjs\.v8$/.exec(name)?.[1] ?? name);
    await runIn(root, runner);
    expect(keptParts()).toEqual(expect.arrayContaining(['core', 'findings']));

    for (const name of [...fs.readdirSync(folder), 'of-another-build']) fs.writeFileSync(path.join(folder, name), 'x');
    expect((await runIn(root, runner)).tests.polls.message).toContain('interval, every 1000 ms');
    expect(keptParts()).not.toContain('of-another-build');
    expect(fs.readdirSync(folder).filter((name) => fs.statSync(path.join(folder, name)).size === 1)).toEqual([]);
  });
});
