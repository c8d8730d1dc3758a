// The way into an old suite: scan, baseline, a green run, a new leak, a red run.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { leakproof, readJson, recordsIn } from './support/cli.js';
import { createProject, run, runIn, RUNNERS, writeConfig, writeFiles } from './support/project.js';

const BASELINE = 'leakproof-baseline.json';
const copy = ['old-suite'];

function edit(root, file, change) {
  const before = fs.readFileSync(path.join(root, 'old-suite', file), 'utf8');
  expect(change(before)).not.toBe(before);
  writeFiles(root, { [`old-suite/${file}`]: change(before) });
}

const failedIn = ({ statuses }) => Object.keys(statuses).filter((title) => statuses[title] === 'failed');
const entriesIn = (root) =>
  Object.entries(readJson(root, BASELINE).files).flatMap(([file, entries]) =>
    entries.map(({ test, kind, count }) => `${path.basename(file)} | ${test} | ${count} ${kind}`),
  );

describe.each(RUNNERS)('under %s', (runner) => {
  test('scan, baseline, a green run, a new leak and a red run', async () => {
    const scanned = createProject({ copy });
    writeConfig(scanned, runner, { setup: [] });
    const scan = await leakproof(scanned, ['scan', '--runner', runner, '--report-dir', 'records']);
    expect(scan.exitCode, scan.output).toBe(0);
    expect(scan.output.match(/old-suite\/app\.js:\d+/)[0]).toBe('old-suite/app.js:5');

    expect((await leakproof(scanned, ['baseline', 'records'])).output).toContain('lists 8 leaks. Added: 8 leaks.');
    expect(entriesIn(scanned)).toEqual([
      'files.test.js | opens the manifest | 1 descriptor',
      'files.test.js | sets a global | 1 global',
      'files.test.js | null | 1 timer',
      'orders.test.js | takes a client | 1 checkout',
      'polling.test.js | polling > starts twice | 2 timer',
      'polling.test.js | polling > starts | 1 timer',
      'polling.test.js | the first use of the cleaner | 1 timer',
    ]);

    // Another checkout, from Windows, in which lines have moved, a formatter has run and a test has a new name.
    const saved = fs.readFileSync(path.join(scanned, BASELINE), 'utf8').replaceAll('\n', '\r\n');
    const root = createProject({ copy, files: { [BASELINE]: Buffer.from(`\ufeff${saved}`, 'utf16le') } });
    writeConfig(root, runner);
    edit(root, 'app.js', (text) => `\n\n${text}`.replaceAll("'", '"').replace(/;$/gm, '').replaceAll('\n', '\r\n'));
    edit(root, 'files.test.js', (text) => text.replace('opens the manifest', 'reads the manifest'));
    const green = await runIn(root, runner);
    expect(green.exitCode, green.output).toBe(0);
    expect(green.output).not.toContain('leaked');

    const alone = await runIn(root, runner, { args: ['polling.test.js', '-t', 'second use'] });
    expect(alone.statuses['the second use of the cleaner'], alone.output).toBe('passed');

    edit(root, 'polling.test.js', (text) =>
      `test('is new', () => void startPolling(() => {}));\n${text}`
        .replace("test('starts', () => {", '$& startPolling(() => {});')
        .replace('clearInterval(poller);', '$&\nsetTimeout(() => {}, 70_000);'),
    );
    const red = await runIn(root, runner, { env: { LEAKPROOF_REPORT_DIR: 'red' } });
    expect(red.exitCode).toBe(1);
    expect(failedIn(red)).toEqual(['is new', 'starts', 'stops']);
    expect(red.tests.starts.message).toContain('leaked 1 resource');
    const { findings } = recordsIn(root, 'red').find(({ file }) => file === 'old-suite/polling.test.js');
    expect(findings.filter(({ test }) => test === 'polling > starts').map(({ status }) => status)).toEqual([
      'known',
      'failed',
    ]);
  });

  test('three shards merge to the same report as one run', async () => {
    const runShard = async (args) => {
      const { root } = await run(runner, { copy, args, env: { LEAKPROOF_REPORT_DIR: 'records' } });
      return path.join(root, 'records');
    };
    const reportOf = async (dirs) => {
      const { output } = await leakproof(dirs[0], ['report', ...dirs, '--format', 'json']);
      const { files, ...rest } = JSON.parse(output);
      // Readings of memory differ from run to run.
      return { ...rest, files: files.map(({ file, tests }) => [file, tests.map(({ title }) => title)]) };
    };
    const shards = await Promise.all([3, 1, 2].map((n) => runShard([`--shard=${n}/3`])));
    for (const shard of shards) expect(fs.readdirSync(shard)).toHaveLength(1);
    const whole = await reportOf([await runShard([])]);
    expect(whole.totals).toMatchObject({ files: 3, tests: 9, leaks: 8 });
    expect(await reportOf(shards)).toEqual(whole);
  });

  test('a record has the readings of each test, and of a retried one only the last attempt', async () => {
    const retried = `
      import { startPolling } from './old-suite/app.js';
      let attempts = 0;
      ${runner === 'jest' ? 'jest.retryTimes(1);' : ''}
      test('is flaky', ${runner === 'vitest' ? '{ retry: 1 },' : ''} () => {
        startPolling(() => {});
        expect((attempts += 1)).toBe(2);
      });`;
    const known = { test: 'is flaky', kind: 'timer', source: 'old-suite/app.js', count: 1 };
    const { root, tests } = await run(runner, {
      copy,
      files: {
        'setup.js': `import { configure } from 'leakproof'; configure({ reportDir: 'out/records' });`,
        'retried.test.js': retried,
        'broken.test.js': `throw new Error('cannot load');`,
        [BASELINE]: JSON.stringify({
          formatVersion: 1,
          files: { 'retried.test.js': [{ ...known, code: 'return setInterval(poll, 60_000);' }] },
        }),
      },
      setup: [`leakproof/${runner}`, './setup.js'],
    });
    const records = Object.fromEntries(recordsIn(root, 'out/records').map((one) => [path.basename(one.file), one]));
    expect(Object.keys(records).sort()).toEqual(['files', 'orders', 'polling', 'retried'].map((n) => `${n}.test.js`));
    expect(JSON.stringify(records)).not.toContain(root);

    expect(tests['is flaky'].status).toBe('passed');
    expect(records['retried.test.js'].tests).toMatchObject([{ title: 'is flaky', hasFailed: false }]);
    expect(records['retried.test.js'].findings).toMatchObject([{ status: 'known', count: 1 }]);

    const files = records['files.test.js'];
    expect(files).toMatchObject({ formatVersion: 1, runner, skipped: ['is for another day'] });
    expect(files.findings).toContainEqual({
      test: 'opens the manifest',
      status: 'failed',
      kind: 'descriptor',
      description: expect.stringContaining('package.json'),
      fix: expect.any(String),
      count: 1,
      rule: 'left-open',
      source: { file: 'old-suite/app.js', line: 9, column: expect.any(Number), code: expect.stringContaining('open') },
    });
    expect(files.tests[0].heapBytes).toBeGreaterThan(1e6);
  });

  test('readings follow pools, handles and descriptors', async () => {
    const text = `
      import fs from 'node:fs';
      import { createPool, openManifest, startPolling } from './old-suite/app.js';
      let pool, fds, timers;
      const fifty = (open) => Array.from({ length: 50 }, open);
      afterAll(() => { fds.forEach((fd) => fs.closeSync(fd)); timers.forEach(clearInterval); return pool.end(); });
      test('before', () => {});
      test('after', async () => {
        [pool, fds, timers] = [createPool(), fifty(openManifest), fifty(() => startPolling(() => {}))];
        await Promise.all([pool.query('select 1'), pool.query('select 2')]);
      });`;
    const { root } = await run(runner, {
      copy: ['old-suite/app.js'],
      files: { 'a.test.js': text },
      env: { LEAKPROOF_REPORT_DIR: 'records' },
    });
    const [before, after] = recordsIn(root, 'records')[0].tests;
    expect([before.pool.total, after.pool]).toEqual([0, { total: 2, idle: 2, waiting: 0 }]);
    expect(after.handles - before.handles).toBeGreaterThan(40);
    if (process.platform !== 'win32') expect(after.descriptors - before.descriptors).toBeGreaterThan(40);
  });

  test('a failed write warns, and a broken baseline stops the file', async () => {
    const clean = `test('passes', () => expect(1).toBe(1));`;
    const { files, output } = await run(runner, {
      files: { 'a.test.js': clean, 'part/b.test.js': clean, [`part/${BASELINE}`]: '{\n<<<<<<< HEAD\n}' },
      env: { LEAKPROOF_REPORT_DIR: 'package.json/records' },
    });
    expect(files['a.test.js'].status).toBe('passed');
    expect(output).toContain('the record of a.test.js was not written');
    expect(files['part/b.test.js'].status).toBe('failed');
    expect(output).toContain(`part/${BASELINE} cannot be read: it has a merge conflict at line 2`);
  });
});
