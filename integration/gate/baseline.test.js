import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { leakproof, readJson } from '../support/cli.js';
import { createProject, writeFiles } from '../support/project.js';
import { needingTool } from '../support/tools.js';

const BASELINE = 'leakproof-baseline.json';
const READINGS = { heapBytes: 1, bufferBytes: 1, descriptors: 1, handles: 1, pool: { total: 0, idle: 0, waiting: 0 } };

const leakOf = (test, count = 1) => ({
  test,
  status: 'warned',
  kind: 'timer',
  description: 'interval',
  fix: 'Clear it.',
  count,
  source: { file: 'app.js', line: 1, column: 1, code: 'setInterval(poll, 1000);' },
});

function recordOf(file, { findings = [], skipped = [], failed = [], project } = {}) {
  const tests = failed.map((title) => ({ title, hasFailed: true, ...READINGS }));
  const about = { id: `${project}${file}`, runner: 'jest', project, file, startedAt: new Date(0).toISOString() };
  return { format: 'leakproof-record', formatVersion: 1, ...about, tests, skipped, findings };
}

function baseline(root, records, ...flags) {
  const dir = fs.mkdtempSync(path.join(root, 'records-'));
  writeFiles(dir, Object.fromEntries(records.map((record, n) => [`${n}.leakproof.json`, JSON.stringify(record)])));
  return leakproof(root, ['baseline', dir, ...flags]);
}

const titlesIn = (root) =>
  Object.entries(readJson(root, BASELINE).files).flatMap(([file, entries]) =>
    entries.map(({ test, count }) => `${file}: ${count} by ${test}`),
  );

test('entries that no longer occur are listed, and pruned only where they were tried', async () => {
  const root = createProject({ files: { 'a.js': '', 'b.js': '', 'd.js': '' } });
  await baseline(root, [
    recordOf('a.js', {
      findings: [leakOf('fewer', 3), ...['fixed', 'skipped', 'failed', null].map((t) => leakOf(t))],
    }),
    recordOf('b.js', { findings: [leakOf('did not run')] }),
    recordOf('c.js', { findings: [leakOf('deleted')] }),
    recordOf('d.js', { project: 'dom', findings: [leakOf('other project')] }),
  ]);
  const all = titlesIn(root);
  const later = [
    recordOf('a.js', { findings: [leakOf('fewer')], skipped: ['skipped'], failed: ['failed'] }),
    recordOf('d.js', { project: 'node' }),
  ];

  const { output } = await baseline(root, later);
  expect(output).toContain('No longer seen: 3 leaks. Remove with --prune:');
  expect(output).toContain('a.js > fixed: timer from app.js');
  expect(output).toMatch(/delete their entries:\n {2}c\.js\n$/);
  expect(titlesIn(root)).toEqual(all);

  await baseline(root, later, '--prune');
  expect(titlesIn(root)).toEqual([
    'a.js: 1 by failed',
    'a.js: 1 by fewer',
    'a.js: 1 by skipped',
    'a.js: 1 by null',
    'b.js: 1 by did not run',
    'c.js: 1 by deleted',
    'd.js: 1 by other project',
  ]);
});

test('--prune-only creates no baseline, and does not go with --prune', async () => {
  const root = createProject({});
  const records = [recordOf('a.js', { findings: [leakOf('new')] })];
  expect(await baseline(root, records, '--prune-only')).toEqual({
    exitCode: 0,
    output: `There is no ${BASELINE} to prune. Nothing was accepted.\n`,
  });
  expect(await baseline(root, records, '--prune-only', '--prune')).toMatchObject({ exitCode: 2 });
  expect(fs.existsSync(path.join(root, BASELINE))).toBe(false);
});

test('a package that has moved keeps its entries in the baseline above it', async () => {
  const root = createProject({ files: { 'new/package.json': '{}', 'new/a.js': '', 'new/app.js': '' } });
  const leak = leakOf('polls');
  await baseline(root, [
    recordOf('old/a.js', { findings: [{ ...leak, source: { ...leak.source, file: 'old/app.js' } }] }),
  ]);
  await baseline(path.join(root, 'new'), [recordOf('a.js', { findings: [{ ...leak, status: 'known' }] })]);
  expect(readJson(root, BASELINE).files).toEqual({ 'new/a.js': [expect.objectContaining({ source: 'new/app.js' })] });
  expect(fs.existsSync(path.join(root, 'new', BASELINE))).toBe(false);
});

test.skipIf(!needingTool('git'))('changes from two branches merge in git', async () => {
  const leaking = (file, ...titles) => recordOf(file, { findings: titles.map((title) => leakOf(title)) });
  const textOf = async (records) => {
    const root = createProject({});
    await baseline(root, records);
    return fs.readFileSync(path.join(root, BASELINE), 'utf8');
  };
  const root = createProject({
    files: {
      base: await textOf([leaking('a.js', 'one', 'two'), leaking('b.js', 'one')]),
      ours: await textOf([leaking('b.js', 'one'), leaking('a.js', 'one')]),
      theirs: await textOf([leaking('a.js', 'two', 'one'), leaking('b.js', 'new', 'one')]),
    },
  });
  const merged = execFileSync('git', ['merge-file', '-p', 'ours', 'base', 'theirs'], { cwd: root, encoding: 'utf8' });
  expect(merged).toBe(await textOf([leaking('a.js', 'one'), leaking('b.js', 'new', 'one')]));
});

const STORED = fs.readFileSync(new URL('../../fixtures/stored/baseline-1.json', import.meta.url), 'utf8');
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['as it was written', STORED],
  ['with a byte-order mark and CRLF', `\ufeff${STORED.replaceAll('\n', '\r\n')}`],
  ['as UTF-16 LE', utf16(`\ufeff${STORED}`)],
  ['as UTF-16 BE', utf16(`\ufeff${STORED}`).swap16()],
])('a baseline of format 1 opens whole, %s', async (_name, bytes) => {
  const root = createProject({ files: { [BASELINE]: bytes } });
  await baseline(root, [recordOf('z.js', { findings: [leakOf('new')] })]);
  expect(readJson(root, BASELINE).files).toEqual({ ...JSON.parse(STORED).files, 'z.js': [expect.anything()] });
});

test.each([
  ['', 'it is empty'],
  [STORED.slice(0, 200), 'it is not valid JSON'],
  [STORED.replace('{\n', '{\n<<<<<<< HEAD\n'), 'merge conflict at line 2'],
  [STORED.replace('"formatVersion": 1', '"formatVersion": 2'), 'it has format version 2'],
  [STORED.replace('"count": 2', '"count": "2"'), 'needs a "count"'],
  [STORED.replace('src/users.test.ts', 'src/cache.test.ts'), 'lists "src/cache.test.ts" twice'],
  [Buffer.from(STORED, 'latin1'), 'neither UTF-8 nor UTF-16'],
  [utf16(STORED), 'Save it as UTF-8'],
  ['[]', 'it needs "formatVersion"'],
])('broken baseline %# is named with its cause, and left as it is', async (bytes, cause) => {
  const root = createProject({ files: { [BASELINE]: bytes } });
  const { exitCode, output } = await baseline(root, [recordOf('a.js', { findings: [leakOf('new')] })], '--prune');
  expect(output).toContain(`${BASELINE} cannot be read: `);
  expect(output).toContain(cause);
  expect(exitCode).toBe(2);
  expect(fs.readFileSync(path.join(root, BASELINE))).toEqual(Buffer.from(bytes));
});
