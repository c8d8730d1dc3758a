import fs from 'node:fs';
import path from 'node:path';
import { inflateSync } from 'node:zlib';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { commandsIn, leakproof, readJson, recordsIn, runAsPrinted } from './support/cli.js';
import { createProject, runIn, RUNNERS, writeConfig, writeFiles } from './support/project.js';

const FS = `import fs from 'node:fs';\n`;
const STORE = `${FS}export const read = async () => fs.readFileSync('package.json', 'utf8');`;
const LEAKY = `${FS}export async function load() {
  const beat = setInterval(() => {}, 5000);
  const text = fs.readFileSync('package.json', 'utf8');
  clearInterval(beat);
  return text;
}`;
const LOADS = `import { load } from '../src/leaky.js';\ntest('loads', async () => expect(await load()).toContain('private'));`;

const linesOf = (root, file) => fs.readFileSync(path.join(root, file), 'utf8').trim().split('\n');

describe.each(RUNNERS)('leakproof faults under %s', (runner) => {
  function project(files, config) {
    const root = createProject({ files });
    writeConfig(root, runner, { setup: [], config });
    return root;
  }
  const faults = (root, ...args) => leakproof(root, ['faults', '--runner', runner, ...args]);

  async function expectSound(files, paths) {
    const root = project(files);
    const { output, exitCode } = await faults(root);
    expect(output.trim().split('\n').at(-1), output).toMatch(
      new RegExp(`^Tried ${paths} failure paths?, and none leaked.$`),
    );
    expect(exitCode, output).toBe(0);
    return root;
  }

  test("it finds the order service's leaks from its happy paths, and none in the fixed service", async () => {
    const { startPostgres } = await import('leakproof/testcontainers');
    const database = await startPostgres({ url: process.env.DATABASE_URL });
    onTestFinished(database.stop);
    const root = createProject({ copy: ['order-service'] });
    writeConfig(root, runner);
    const faultsOf = (ORDER_SERVICE) =>
      leakproof(root, ['faults', '--runner', runner, '--', 'happy'], {
        ORDER_SERVICE,
        DATABASE_URL: database.connectionString,
      });

    const leaky = await faultsOf('leaky');
    for (const file of ['transaction', 'refund', 'time-limit'])
      expect(leaky.output).toMatch(new RegExp(`pg client, checked out.*\\n.*leaky/${file}.js:\\d`));
    expect(leaky.output).toMatch(/an uncaught exception.*\n.*leaky\/stream-file.js:5/);
    expect(leaky.output).not.toMatch(/AssertionError|expect\(|with no step failing/);
    expect(leaky.exitCode).toBe(1);
    const fixed = await faultsOf('fixed');
    expect(fixed.exitCode, fixed.output).toBe(0);
  });

  test("what a test leaves because it stopped half-way is not the project's leak", () =>
    expectSound(
      {
        'src/app.js': `${FS}import { EventEmitter } from 'node:events';
          let flusher;
          export function start() {
            const timer = setInterval(() => {}, 5000);
            return { stop: () => clearInterval(timer) };
          }
          export async function load() {
            flusher ??= setInterval(() => {}, 5000);
            return fs.readFileSync('package.json', 'utf8');
          }
          export const shutDown = () => clearInterval(flusher);
          export function startJob() {
            const job = new EventEmitter();
            fs.promises.open('package.json').then((file) => file.close()).then(() => job.emit('done'), () => job.emit('failed'));
            return job;
          }
          export const download = () => fs.createReadStream('package.json');
          export async function save() {
            fs.readFileSync('package.json', 'utf8');
          }
          export const list = (callback) => fs.open('package.json', (error, fd) => (error ? callback(error) : fs.close(fd, callback)));`,
        'test/a.test.js': `import { once } from 'node:events';
          import { download, list, load, save, shutDown, start, startJob } from '../src/app.js';
          afterAll(shutDown);
          test('cleans up in its last lines', async () => {
            const app = start();
            const own = setInterval(() => {}, 5000);
            await load();
            app.stop();
            clearInterval(own);
          });
          test('waits for an event', async () => void (await once(startJob(), 'done')));
          test('listens for no error', () => new Promise((resolve) => download().on('close', resolve).resume()));
          test('does not await', async () => void save());
          test('asserts in a callback', () => new Promise((resolve) => list((error) => resolve(expect(error).toBeNull()))));`,
      },
      6,
    ));

  test('no step of a hook, a test file or a test helper fails, and each path has its hooks', async () => {
    const root = await expectSound(
      {
        'src/store.js': `${STORE}\nexport const log = (line) => fs.appendFileSync('log', line + '\\n');`,
        'test/helper.js': `${FS}export const note = (line) => fs.appendFileSync('log', line + '\\n');`,
        'test/a.test.js': `${FS}import { log, read } from '../src/store.js';
          import { note } from './helper.js';
          beforeEach(() => log('before'));
          afterEach(() => log('after'));
          const it = test.extend?.({ fixture: async ({}, use) => (log('fixture'), use(1)) }) ?? test;
          async function body() {
            fs.appendFileSync('log', 'own\\n');
            note('helper');
            await read();
          }
          it('reads', test.extend ? ({ fixture }) => body() : () => (note('fixture'), body()));`,
      },
      1,
    );
    const once = ['before', 'fixture', 'own', 'helper', 'after'];
    expect(linesOf(root, 'log')).toEqual([...once, ...once]);
  });

  test('the runs grow with the steps, and not with the tests', async () => {
    const tests = `${FS}import { read } from '../src/store.js';
      test.each(Array.from({ length: 20 }, (_, n) => n))('reads %i', () => (fs.appendFileSync('log', 'run\\n'), read()));`;
    const root = await expectSound({ 'src/store.js': STORE, 'test/a.test.js': tests, 'test/b.test.js': tests }, 1);
    expect(linesOf(root, 'log')).toHaveLength(41);
  });

  test('a step is reached in a test that needs an earlier one, and cannot be repeated', () =>
    expectSound(
      {
        'src/users.js': `${FS}const names = new Set();
          export async function register(name) {
            if (names.has(name.toLowerCase())) throw new Error('taken');
            names.add(name.toLowerCase());
            fs.readFileSync('package.json', 'utf8');
            fs.readFileSync('package.json', 'utf8');
            fs.readFileSync('package.json', 'utf8');
          }`,
        'test/a.test.js': `import { register } from '../src/users.js';
          let name;
          test('chooses a name', () => void (name = 'Ada'));
          test('registers', () => register(name));`,
      },
      3,
    ));

  test('it writes no snapshot, coverage or report, whatever the configuration asks', async () => {
    const config = {
      vitest: {
        update: true,
        bail: 1,
        reporters: [['junit', { outputFile: 'junit.xml' }]],
        coverage: { enabled: true },
      },
      jest: { collectCoverage: true, bail: 1, reporters: ['default', 'jest-junit'] },
    };
    const snapshots = `import { read } from '../src/store.js';
      test('reads', async () => { const text = await read().catch(() => 'failed'); if (text === 'failed') expect(text).toMatchSnapshot(); });`;
    const root = project({ 'src/store.js': STORE, 'test/a.test.js': snapshots }, config[runner]);
    const list = () => fs.readdirSync(root, { recursive: true }).filter((name) => !name.startsWith('node_modules'));
    const before = list();
    const { output, exitCode } = await faults(root, '--', '-u');
    expect(exitCode, output).toBe(0);
    expect(list()).toEqual(before);
  });

  test('a handler or a function that hangs is a finding, and so is an unhandled rejection', async () => {
    const root = project({
      'src/app.js': `${FS}import http from 'node:http';
        export const server = http.createServer((_request, response) => {
          try { response.end(fs.readFileSync('package.json', 'utf8')); } catch {}
        });
        export const open = () => new Promise((resolve) => fs.open('package.json', (error, fd) => error ?? fs.close(fd, resolve)));
        export function audit() {
          void fs.promises.open('package.json').then((file) => file.close());
        }`,
      'test/a.test.js': `import { once } from 'node:events';
        import { audit, open, server } from '../src/app.js';
        beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
        afterAll(() => once(server.close(), 'close'));
        test('asks', async () => void (await (await fetch('http://127.0.0.1:' + server.address().port)).text()));
        test('opens', () => open());
        test('audits', async () => { audit(); await new Promise((resolve) => setTimeout(resolve, 200)); });`,
    });
    const { output, exitCode } = await faults(root);
    for (const line of [4, 6]) expect(output).toMatch(new RegExp(`a call that never settles\\n +src/app.js:${line}:`));
    expect(output).toMatch(/an unhandled rejection.*\n +src\/app.js:8:/);
    expect(output).toContain('3 leaks from 3 causes');
    expect(exitCode).toBe(1);
  });

  test("what a test's client holds for a request that hangs is no finding", async () => {
    const root = project({
      'src/app.js': `${FS}export function app(_request, response) {
        try { response.end(fs.readFileSync('package.json', 'utf8')); } catch {}
      }`,
      'test/a.test.js': `import request from 'supertest';
        import { app } from '../src/app.js';
        test('asks', () => request(app).get('/').expect(200));`,
    });
    expect((await faults(root)).output).toMatch(/a call that never settles[^]*1 leak from 1 cause/);
  });

  test('a leak that the plain run has too is not reported, and does not stop the others', async () => {
    const root = project({
      'src/db.js': `import pg from 'pg';
        export const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 1 });
        export const count = async () => (await pool.connect()).query('select 1');
        export const list = () => pool.query('select 2');`,
      'test/a.test.js': `import { count, list, pool } from '../src/db.js';
        afterAll(() => pool.end());
        test('counts', () => count());
        test('lists', () => list());`,
    });
    const { output, exitCode } = await faults(root);
    expect(output).toContain('Tried 4 failure paths, and none leaked.');
    expect(exitCode).toBe(0);
  });

  test.each([
    [
      'the suite fails by itself',
      `test('reads', async () => expect(await read()).toBe('other'));`,
      'fails with no step failing',
    ],
    ['no step is taken', `test('adds', () => expect(1 + 1).toBe(2));`, 'take a step that can fail'],
    [
      'a step never comes again',
      `test('reads once', async () => { if (!fs.existsSync('seen')) await read(); fs.writeFileSync('seen', ''); });`,
      'did not come again',
    ],
    [
      "a failure ends the runner's process",
      `test('reads', () => read().catch(() => process.kill(process.pid, 'SIGKILL')));`,
      "the runner's process ended",
    ],
  ])('it exits with 2 when %s', async (_reason, code, text) => {
    const root = project({
      'src/store.js': STORE,
      'test/a.test.js': `${FS}import { read } from '../src/store.js';\n${code}`,
    });
    const { output, exitCode } = await faults(root);
    expect(output).toContain(text);
    expect(exitCode).toBe(2);
  });

  test("it exits with 2 when a layer's driver is one whose statements it cannot fail", async () => {
    const root = project({
      'src/db.js': `import knex from 'knex';
        import Client from 'knex/lib/client.js';
        class Unknown extends Client {
          _driver() {}
          async acquireRawConnection() { return {}; }
          async destroyRawConnection() {}
          async _query(_connection, query) { return query; }
          processResponse() { return []; }
        }
        Unknown.prototype.driverName = 'unknown';
        export const db = knex({ client: Unknown, connection: {} });
        export const list = async () => void (await db.raw('select 1'));`,
      'test/a.test.js': `import { db, list } from '../src/db.js';\nafterAll(() => db.destroy());\ntest('lists', () => list());`,
    });
    const { output, exitCode } = await faults(root);
    expect(output).toContain('No statement of knex was made to fail');
    expect(exitCode).toBe(2);
  });

  describe('its records', () => {
    let root, found;
    beforeAll(async () => {
      const reads = `import { read } from '../src/store.js';\ntest('reads', () => read());`;
      root = project({
        'src/leaky.js': LEAKY,
        'src/store.js': STORE,
        'test/a.test.js': LOADS,
        'test/b.test.js': reads,
      });
      found = await faults(root, '--report-dir', 'records');
    });

    test('each format of the report names the step', async () => {
      expect(found.exitCode).toBe(1);
      const unpacked = (text) =>
        text.replace(/ id="data">([^<]*)/, (_all, data) => inflateSync(Buffer.from(data, 'base64')));
      for (const format of ['terminal', 'github', 'html']) {
        await leakproof(root, ['report', 'records', '--format', format, '--output', 'out']);
        expect(unpacked(linesOf(root, 'out').join())).toContain('reading a file, at src/leaky.js:4:');
      }
      await leakproof(root, ['report', 'records', '--format', 'json', '--output', 'out']);
      expect(readJson(root, 'out').causes).toMatchObject([
        {
          source: { file: 'src/leaky.js', line: 3 },
          failedSteps: [{ name: 'reading a file', test: 'test/a.test.js > loads' }],
        },
      ]);
    });

    test('the shards share the paths out, and have a record each', async () => {
      const codes = [];
      for (const shard of ['1/2', '2/2'])
        codes.push((await faults(root, '--report-dir', 'shards', '--', `--shard=${shard}`)).exitCode);
      expect(codes.sort()).toEqual([0, 1]);
      expect(recordsIn(root, 'shards').map(({ tests }) => tests.length)).toEqual([1, 1]);
    });

    test('the baseline accepts a leak in whichever test reaches it, but lets no plain leak pass, and is pruned', async () => {
      expect((await runAsPrinted(root, commandsIn(found.output).at(-1))).exitCode).toBe(0);
      fs.renameSync(path.join(root, 'test/a.test.js'), path.join(root, 'test/c.test.js'));
      const known = await faults(root);
      expect(known.output).toContain('No new leaks; the baseline lists 1');
      expect(known.exitCode).toBe(0);

      writeFiles(root, { 'src/leaky.js': LEAKY.replace('clearInterval(beat);', '') });
      writeConfig(root, runner);
      expect((await runIn(root, runner)).statuses.loads).toBe('failed');

      const countEntries = () => Object.values(readJson(root, 'leakproof-baseline.json').files).flat().length;
      writeFiles(root, { 'src/leaky.js': LEAKY.replace('5000);', '5000).unref();') });
      for (const [filter, entries] of [
        ['b.test.js', 1],
        ['c.test.js', 0],
      ]) {
        await faults(root, '--report-dir', `records-${entries}`, '--', filter);
        await leakproof(root, ['baseline', `records-${entries}`, '--prune-only']);
        expect(countEntries()).toBe(entries);
      }
    });
  });
});
