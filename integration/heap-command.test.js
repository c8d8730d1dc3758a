import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { createProject, runNode, writeFiles } from './support/project.js';

const SECRET = 'hunter2-password';
const LEAKS = `
  const v8 = require('v8');
  class Visit { constructor(n) { this.token = '${SECRET}' + n; this.n = n; } }
  class Link { constructor(next) { this.next = next; } }
  class Ticket { constructor(n) { this.n = n; } }
  const analytics = (globalThis.analytics = { visits: new Map(), queue: null, uploads: [] });
  const open = [], byNumber = new Map();
  globalThis.issue = (ticket) => byNumber.set(ticket.n, open[open.push(ticket) - 1]);
  v8.writeHeapSnapshot('a.heapsnapshot');
  for (let n = 0; n < 30000; n++) analytics.visits.set('${SECRET}:' + n, new Visit(n));
  for (let n = 0; n < 60000; n++) analytics.queue = new Link(analytics.queue);
  for (let n = 0; n < 40000; n++) issue(new Ticket(n));
  for (let n = 0; n < 8; n++) analytics.uploads.push(Buffer.alloc(2 ** 20));
  v8.writeHeapSnapshot('b.heapsnapshot');
  analytics.visits.clear();
  analytics.queue = null;
  v8.writeHeapSnapshot('shrunk.heapsnapshot');`;
const DOM = `
  const { document } = (globalThis.page = new (require('jsdom').JSDOM)('<p>attached</p><template><b></b></template>').window);
  globalThis.closedDialogs = [];
  for (let n = 0; n < 25; n++) {
    const dialog = document.body.appendChild(document.createElement('div'));
    dialog.innerHTML = '<span></span>';
    dialog.remove();
    closedDialogs.push(dialog);
  }
  require('v8').writeHeapSnapshot('dom.heapsnapshot');`;

let root;
let manifest;
let bin;

function leakproof(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], { cwd: root, encoding: 'utf8' });
  return { status, stdout, stderr };
}

const analyse = (...args) => JSON.parse(leakproof('heap', '--json', ...args).stdout);
const named = (entries, name) => entries.filter((entry) => entry.name === name);
const snapshotText = () => fs.readFileSync(path.join(root, 'b.heapsnapshot'), 'utf8');

beforeAll(async () => {
  const installed = path.join(inject('workspace'), 'node_modules/leakproof');
  manifest = JSON.parse(fs.readFileSync(path.join(installed, 'package.json'), 'utf8'));
  bin = path.join(installed, manifest.bin.leakproof);
  root = createProject({ files: { 'leaks.cjs': LEAKS, 'dom.cjs': DOM } });
  for (const script of ['leaks.cjs', 'dom.cjs'])
    expect(await runNode([script], { cwd: root })).toMatchObject({ exitCode: 0 });
});

describe('two snapshots', () => {
  let report;
  beforeAll(() => void (report = analyse('a.heapsnapshot', 'b.heapsnapshot', '--top=20')));
  const suspectsAt = (start) => report.suspects.filter(({ path }) => path[0]?.endsWith(start));

  test('a Map is one suspect, with what it holds', () => {
    const [map, ...others] = suspectsAt('analytics.visits');
    expect(others).toEqual([]);
    expect(named(map.contents, 'Visit')).toMatchObject([{ count: 30000 }]);
  });

  test('a linked list is one suspect, at its head', () => {
    const lists = named(report.suspects, 'Link');
    expect(lists.map(({ contents }) => contents[0])).toMatchObject([{ name: 'Link', count: 60000 }]);
    expect(suspectsAt('analytics.queue')).toHaveLength(1);
  });

  test('large Buffers in one array are one suspect', () => {
    expect(suspectsAt('analytics.uploads')).toMatchObject([{ name: 'Buffer', count: 8 }]);
    expect(report.suspects[0].retainedBytes / 2 ** 20).toBeCloseTo(8, 1);
  });

  test('objects that two variables share are found', () => {
    const suspect = report.suspects.find(({ contents }) => contents[0]?.name === 'Ticket');
    expect(suspect.path[0]).toMatch(/^(open|byNumber)$/);
  });

  test('growth is counted by constructor, with a path', () => {
    expect(report.formatVersion).toBe(1);
    const [visits] = named(report.growth, 'Visit');
    expect(visits.addedCount).toBe(30000);
    expect(visits.path[0]).toContain('analytics.visits');
    expect(named(report.growth, 'Map')[0].path[0]).toBe('byNumber');
    expect(named(report.growth, 'Array')[0].path[0]).toBe('open');
    expect(report.detached).toEqual([]);
  });

  test('in the wrong order, it says so and compares them in the right one', () => {
    const { status, stdout, stderr } = leakproof('heap', '--json', 'b.heapsnapshot', 'a.heapsnapshot', '--top=20');
    expect(stderr).toContain('wrong order: a.heapsnapshot was taken before b.heapsnapshot');
    expect(JSON.parse(stdout)).toEqual(report);
    expect(status).toBe(0);
  });

  test.each([
    ['b', 'shrunk', false],
    ['shrunk', 'b', true],
    ['a', 'a', false],
  ])('the order of %s and %s goes by neither size nor file time', (first, second, isWrong) => {
    fs.utimesSync(path.join(root, 'shrunk.heapsnapshot'), 0, 0);
    const { stdout, stderr } = leakproof('heap', '--json', `${first}.heapsnapshot`, `${second}.heapsnapshot`);
    expect(stderr.includes('wrong order')).toBe(isWrong);
    expect(named(JSON.parse(stdout).growth, 'Visit')).toEqual([]);
  });

  test('neither format has the contents of a string', () => {
    const { status, stdout } = leakproof('heap', 'a.heapsnapshot', 'b.heapsnapshot');
    expect(status).toBe(0);
    expect(stdout).toContain('30,000 × Visit');
    expect(stdout + JSON.stringify(report)).not.toContain(SECRET);
  });
});

test("jsdom's detached elements are listed, and attached ones are not", () => {
  const { detached, growth } = analyse('dom.heapsnapshot');
  expect(detached).toMatchObject([{ name: 'HTMLDivElement', count: 50 }]);
  expect(detached[0].path[0]).toContain('closedDialogs');
  expect(growth).toBeNull();
});

test('control characters in names are never printed', () => {
  const file = 'odd\u009b\u202e.heapsnapshot';
  writeFiles(root, { [file]: snapshotText().replaceAll('"Visit"', '"Vi\\u001b[2J\\u202esit"') });
  for (const args of [[file], [file, '--json'], ['\x1b[2J'], ['--\x1b[2J']]) {
    const { stdout, stderr } = leakproof('heap', ...args);
    expect(stdout + stderr).toMatch(/\\u(202e|001b)/);
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  }
});

describe('bad input', () => {
  const refusal = (text) => ({ status: 2, stdout: '', stderr: expect.stringContaining(text) });

  test.each([
    ['empty', () => '', 'it is empty'],
    ['foreign', () => '{"name":"x"}', 'not a V8 heap snapshot'],
    ['compressed', () => gzipSync('{}'), 'gzip'],
    ['cut in the header', (text) => text.slice(0, 200), 'truncated'],
    ['cut in the edges', (text) => text.slice(0, text.indexOf('"trace_function_infos"') - 100), 'truncated'],
    ['cut in the strings', (text) => text.slice(0, -100), 'truncated'],
    ['miscounted', (text) => text.replace(/"node_count":\d+/, '"node_count":7'), 'damaged'],
    ['negative', (text) => text.replace(/"edge_count":\d+/, '"edge_count":-1'), 'header'],
    ['without names', (text) => text.replace(/"strings":[^]*/, '"strings":[]}'), 'damaged'],
  ])('a file that is %s', (_, spoil, message) => {
    writeFiles(root, { bad: spoil(snapshotText()) });
    expect(leakproof('heap', 'bad')).toEqual(refusal(message));
  });

  test('a file past the limit', () => {
    const file = path.join(root, 'sparse');
    fs.writeFileSync(file, '');
    fs.truncateSync(file, 4 * 2 ** 30 + 1);
    const result = leakproof('heap', 'sparse');
    fs.rmSync(file);
    expect(result).toEqual(refusal('limit of 4 GiB'));
  });

  test.each([
    [['heap', 'missing'], 'Cannot read missing: there is no such file.'],
    [['heap', '.'], 'it is not a file'],
    [['heap'], 'one or two snapshots'],
    [['heap', 'a', 'b', 'c'], 'one or two snapshots'],
    [['heap', 'a', '--top=0'], 'whole number'],
    [['heap', 'a', '--top'], 'needs a value'],
    [['heap', 'a', '--jsno'], 'Did you mean "--json"?'],
    [['haep'], 'Did you mean "heap"?'],
    [['constructor'], 'See --help.'],
    [[], 'Usage:'],
  ])('%j', (args, message) => {
    expect(leakproof(...args)).toEqual(refusal(message));
  });
});

test('--help and --version', () => {
  expect(leakproof('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Exit codes') });
  expect(leakproof('heap', '-h')).toMatchObject({ status: 0, stdout: expect.stringContaining('--json') });
  expect(leakproof('--version')).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test('the command is a script that has no part of the engine, and runs without it', async () => {
  const script = fs.readFileSync(bin, 'utf8');
  expect(script).toMatch(/^#!\/usr\/bin\/env node\n/);
  expect(script).not.toMatch(/async_hooks|diagnostics_channel/);
  const root = createProject({ files: { 'dist/cli.mjs': script } });
  await runNode(['-e', "v8.writeHeapSnapshot('a.heapsnapshot')"], { cwd: root });
  const { exitCode, output } = await runNode(['dist/cli.mjs', 'heap', 'a.heapsnapshot'], { cwd: root });
  expect(exitCode, output).toBe(0);
});
