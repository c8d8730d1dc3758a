import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { generateRecords, makeFinding, makeRecord, makeTest, writeRecords } from '../../bench/records.js';
import { createProject, writeFiles } from '../support/project.js';

const MARKUP = '::error::a\n::stop-commands::b\r##[error]c \x1b[2J\u202e 100%0A ``` <img src=x> [d](e), f';
const MARKUP_SHOWN =
  '::error::a\\u000a::stop-commands::b\\u000d#\\u0023[error]c \\u001b[2J\\u202e 100%0A ``` <img src=x> [d](e), f';
const bin = path.join(inject('workspace'), 'node_modules/leakproof/dist/cli.js');
let root;

const at = (file) => path.join(root, file);
const read = (file) => fs.readFileSync(at(file), 'utf8');

function report(args, { cwd = root, env } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, 'report', ...args], {
    cwd,
    env: { ...process.env, GITHUB_STEP_SUMMARY: '', GITHUB_WORKSPACE: '', ...env },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return { status, stdout, stderr };
}

const asJson = (...dirs) => JSON.parse(report([...dirs, '--format=json']).stdout);
const commandsIn = (log) => log.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));
const unplaced = (test, port) => makeFinding(2, { test, source: undefined, description: `server on port ${port}` });

const SMALL = [
  makeRecord('b.test.js', {
    project: 'api',
    tests: ['one', 'two', 'clean'].map((title) => makeTest(title)),
    findings: [
      makeFinding(0, { test: 'two', count: 2 }),
      makeFinding(0, { test: 'two', description: 'interval, every 50 ms' }),
      makeFinding(0, { test: 'one', status: 'known' }),
      unplaced('one', 4001),
      makeFinding(1, { status: 'known', library: 'knex' }),
    ],
  }),
  makeRecord('Z.test.js', {
    tests: [makeTest('three')],
    findings: [makeFinding(0, { test: 'three', status: 'failed' }), unplaced('three', 52)],
  }),
];

beforeAll(() => {
  root = createProject({ files: { 'packages/api/package.json': '{}', 'empty/notes.txt': '' } });
  writeRecords(at('small'), SMALL);
  writeRecords(at('large'), generateRecords(10_000));
  const source = { file: `a,b:${MARKUP}.js`, line: 1, column: 2, code: MARKUP };
  const words = { test: MARKUP, kind: MARKUP, description: MARKUP, fix: MARKUP, heldBy: ` ${MARKUP}`, library: MARKUP };
  writeRecords(at('markup'), [
    makeRecord(MARKUP, { project: MARKUP, findings: [makeFinding(0, { ...words, source })] }),
  ]);
});

describe('merging', () => {
  test('groups leaks by their line, or by their words where there is no line', () => {
    const { causes, files, ...rest } = asJson('small');
    expect(rest).toEqual({
      format: 'leakproof-report',
      formatVersion: 1,
      totals: { files: 2, tests: 4, leakingTests: 3, leaks: 8, knownLeaks: 2 },
    });
    expect(causes.map(({ kind, count }) => `${count} ${kind}`)).toEqual(['5 timer', '2 server', '1 checkout']);
    expect(causes[0].culprits).toEqual([
      { file: 'Z.test.js', test: 'three', status: 'failed', count: 1 },
      { file: 'b.test.js', project: 'api', test: 'one', status: 'known', count: 1 },
      { file: 'b.test.js', project: 'api', test: 'two', status: 'warned', count: 3 },
    ]);
    expect(files).toEqual(SMALL.toReversed().map(({ file, project, tests }) => ({ file, project, tests })));
  });

  test('gives the same bytes however the records are spread and ordered', () => {
    const records = [...generateRecords(600), ...SMALL];
    writeRecords(at('whole'), records);
    const reversed = records.toReversed().map((record) => ({ ...record, findings: record.findings.toReversed() }));
    for (const [shard, dir] of ['shards/1', 'shards/2/deep', 'third'].entries())
      writeRecords(
        at(dir),
        reversed.filter((_, index) => index % 3 === shard),
      );
    fs.symlinkSync(at('shards'), at('shards/1/loop'), 'junction');
    const whole = report(['whole', '--format=json']);
    expect(JSON.parse(whole.stdout).totals.tests).toBe(604);
    expect(report(['third', 'shards', 'shards/1', '--format=json'])).toEqual(whole);
  });

  test('counts the later of two runs of a file, and says when there are no leaks', () => {
    const tests = [makeTest('one')];
    const earlier = makeRecord('a.test.js', { startedAt: '2026-01-01T03:00:00+05:00', findings: [makeFinding(0)] });
    writeRecords(at('rerun'), [earlier, makeRecord('a.test.js', { tests }), earlier]);
    expect(report(['rerun'])).toEqual({ status: 0, stdout: 'No leaks in 1 test of 1 file.\n', stderr: '' });
  });

  test('names each record that it cannot read, and merges the rest', () => {
    const json = (fields) => JSON.stringify(makeRecord('x.test.js', fields));
    writeFiles(at('mixed'), {
      'cut.leakproof.json': json().slice(0, 60),
      'cut.json': json().slice(0, 60),
      'list.leakproof.json': '[]',
      'newer.leakproof.json': json({ formatVersion: 2 }),
      'shape.leakproof.json': json({
        findings: [makeFinding(0), makeFinding(0, { source: { file: 'a', line: '1' } })],
      }),
      'renamed.json': `\ufeff${json({ findings: [makeFinding(0, { kind: 'future' })], extra: true })}`,
      'coverage.json': '{ "total": 1 }',
      'tsconfig.json': '// not JSON',
    });
    const { status, stdout, stderr } = report(['mixed', 'empty', '--format=json']);
    expect(status).toBe(2);
    expect(JSON.parse(stdout).causes).toMatchObject([{ kind: 'future' }]);
    expect(stderr.trimEnd().split('\n')).toEqual(
      [
        /empty holds no record/,
        /cut\.json is truncated/,
        /cut\.leakproof\.json is truncated/,
        /list\.leakproof\.json is not a leakproof record/,
        /newer\.leakproof\.json has format version 2/,
        /shape\.leakproof\.json is malformed: findings\[1\]\.source\.line must be a whole number/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});

describe('the terminal', () => {
  test('explains each cause, and keeps known ones apart', () => {
    expect(report(['small']).stdout).toBe(`Leaks by cause, the most harmful first

  1. interval, every 1000 ms
     src/module-0.ts:8:3
       > 8 | setInterval(refresh, 1000);
     Keep its handle and pass it to clearInterval().
     5 leaks in 3 tests:
       - Z.test.js > three
       - [api] b.test.js > two (3 leaks)
       - [api] b.test.js > one (known)

  2. server on port 4001
     line unknown
     Call server.close().
     2 leaks in 2 tests:
       - Z.test.js > three
       - [api] b.test.js > one

Known leaks, listed in the baseline

  1. 1 file: pg client, checked out and not released (src/module-1.ts:9:3, through knex)

8 leaks from 3 causes. 3 of 4 tests in 2 files leaked. 6 new leaks; the baseline lists 2.
`);
  });

  test('gives ten of many causes in full and the others a line, or as many as --top asks', () => {
    const { stdout } = report(['large']);
    expect(stdout.match(/^ *\d+\. /gm)).toHaveLength(334);
    expect(stdout.match(/leaks? in .*:$/gm)).toHaveLength(10);
    const top = report(['large', '--top', '2']).stdout;
    expect(top.match(/^ *\d+\. /gm)).toHaveLength(4);
    expect(top).toContain('and 249 more causes');
  });

  test('prints titles and paths as text, which no terminal or CI runner obeys', () => {
    for (const format of ['terminal', 'json']) {
      const { stdout } = report(['markup', '--format', format]);
      expect(commandsIn(stdout)).toEqual([]);
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
      if (format === 'json') expect(JSON.parse(stdout).causes[0].culprits[0].test).toBe(MARKUP);
      else expect(stdout).toContain(` > ${MARKUP_SHOWN}`);
    }
  });
});

describe('GitHub', () => {
  function github(dirs, { cwd, before = '' } = {}) {
    writeFiles(root, { 'summary.md': before });
    const env = { GITHUB_STEP_SUMMARY: at('summary.md'), GITHUB_WORKSPACE: root };
    const result = report([...dirs.map(at), '--format=github'], { cwd, env });
    return { ...result, commands: commandsIn(result.stdout), summary: read('summary.md') };
  }

  test('annotates each cause at its worst level, by its path in the repository, and adds to the summary', () => {
    const { status, commands, summary } = github(['small', 'empty'], { cwd: at('packages/api'), before: 'Earlier' });
    expect(status).toBe(2);
    expect(commands.map((command) => command.split('%0A')[0])).toEqual([
      '::error file=packages/api/src/module-0.ts,line=8,col=3,title=Leaked timer in 3 tests::interval, every 1000 ms',
      '::warning file=packages/api/Z.test.js,title=Leaked server in 2 tests::server on port 4001',
      '::notice file=packages/api/src/module-1.ts,line=9,col=3,title=Leaked checkout in 1 file::pg client, checked out and not released',
    ]);
    expect(summary).toMatch(/^Earlier\n## leakproof\n\n8 leaks from 3 causes/);
    expect(summary).toContain('This report is incomplete');
    expect(summary).toContain('### Cause 1: 3 tests\n\n    interval, every 1000 ms\n    src/module-0.ts:8:3\n');
    expect(summary).toContain('### Known cause 1: 1 file');
  });

  test('keeps titles and paths as text', () => {
    const { commands, summary } = github(['markup']);
    expect(commands).toHaveLength(1);
    const [, list, message] = /^::warning (.*?)::(.*)$/.exec(commands[0]);
    const properties = list.split(',').map((property) => decodeURIComponent(property));
    expect(properties).toEqual([
      `file=a,b:${MARKUP_SHOWN}.js`,
      'line=1',
      'col=2',
      `title=Leaked ${MARKUP_SHOWN} in 1 test`,
    ]);
    expect(decodeURIComponent(message)).toContain(`\n  > 1 | ${MARKUP_SHOWN}\n`);
    expect(summary).toContain(MARKUP_SHOWN);
    expect(summary.split(/[\r\n]/).filter((line) => line && !line.startsWith('    '))).toEqual([
      '## leakproof',
      expect.stringMatching(/^1 leak from 1 cause\./),
      '### Cause 1: 1 test',
    ]);
  });

  test('stays within the limits on annotations and on the summary, and says what it left out', () => {
    const { stdout, commands, summary } = github(['large'], { before: 'x'.repeat(2 ** 20 - 20_000) });
    expect(commands.map((command) => command.split(' ')[0])).toEqual(
      ['::error', '::warning', '::notice'].flatMap((level) => Array(10).fill(level)),
    );
    expect(stdout).toContain('leaves out 304 causes');
    expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(2 ** 20);
    const [, hidden] = /no room here for (\d+) more causes/.exec(summary);
    expect(summary.match(/^### /gm)).toHaveLength(334 - Number(hidden));
  });
});

describe('output', () => {
  test('--output replaces a file in one step, and makes its folder', () => {
    expect(report(['small', '--output', 'out/new/report'])).toMatchObject({ status: 0, stdout: '' });
    fs.linkSync(at('out/new/report'), at('out/held'));
    report(['small', '--output', 'out/new/report', '--format=json']);
    expect(JSON.parse(read('out/new/report')).totals.leaks).toBe(8);
    expect(read('out/held')).toMatch(/^Leaks by cause/);
    expect(fs.readdirSync(at('out/new'))).toEqual(['report']);
  });

  test('a page goes to leakproof-report.html unless a file is named', () => {
    expect(report(['small', '--format=html'])).toEqual({
      status: 0,
      stdout: '',
      stderr: 'Wrote leakproof-report.html\n',
    });
    expect(/<h1.*?<\/h1>/s.exec(read('leakproof-report.html'))?.[0]).toContain('2 causes of new leaks');
  });

  test('a pipe gets all of a large report, and may be closed early', async () => {
    expect(asJson('large').files.flatMap(({ tests }) => tests)).toHaveLength(10_000);
    const child = spawn(process.execPath, [bin, 'report', 'large', '--format=json'], { cwd: root });
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [status]] = await Promise.all([readAll(child.stderr), once(child, 'close')]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });

  test.each([
    [[], 'Give a folder of records'],
    [['small', 'absent'], 'There is no folder "absent"'],
    [['empty'], 'empty holds no record'],
    [['small', '--format=jsno'], 'Did you mean "json"?'],
    [['small', '--top=0'], '--top must be a whole number'],
    [['small', '--top=1', '--format=json'], '--top goes only with'],
    [['small', '--output', '--format=json'], '--output needs a value'],
    [['small', '--output=empty'], 'Cannot write to empty'],
  ])('%j is refused', (args, message) => {
    expect(report(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test('a stored record of format 1 opens whole', () => {
  const stored = path.join(import.meta.dirname, '../../fixtures/stored/records-1');
  const record = JSON.parse(fs.readFileSync(path.join(stored, fs.readdirSync(stored)[0]), 'utf8'));
  const { files, causes } = asJson(stored);
  expect(files).toEqual([{ file: record.file, tests: record.tests }]);
  const leaksOf = ({ kind, source, culprits }) => culprits.map((culprit) => ({ kind, source, ...culprit }));
  expect(causes.flatMap(leaksOf)).toEqual(
    expect.arrayContaining(
      record.findings.map(({ kind, source, test, status, count }) => ({
        kind,
        source,
        file: record.file,
        test,
        status,
        count,
      })),
    ),
  );
  expect(record.findings).not.toEqual([]);
});
