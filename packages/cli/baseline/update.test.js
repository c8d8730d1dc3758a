// The matcher is the one that the tests use, so what is carried here passes there.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Moves } from '../../../src/baseline/moves.js';
import { describeNearMatch } from '../../../src/baseline/near-match.js';
import { Passes } from '../../../src/baseline/passes.js';
import { updateBaseline } from './update.js';

const LINE = 'setInterval(poll, 1000);';
const PRUNE_ONLY = { accepts: false, prunes: true };
const PRUNE = { accepts: true, prunes: true };
const MODES = [PRUNE_ONLY, PRUNE, { accepts: true, prunes: false }];

const entry = (fields) => ({ test: 'polls', kind: 'timer', source: 'src/p.js', code: LINE, count: 1, ...fields });

function leak({ source = 'src/p.js', code = LINE, ...fields } = {}) {
  return { test: 'polls', status: 'known', kind: 'timer', count: 1, source: { file: source, code }, ...fields };
}

function record(file, findings = [leak()], { ran = ['polls'], ...fields } = {}) {
  const tests = ran.map((title) => ({ title, hasFailed: false }));
  return { file, findings, tests, skipped: [], startedAt: '2030-01-02', ...fields };
}

/** Each of `onDisk` has the leaking line, unless it is given as `[file, text]`. */
function movesOf(files, onDisk) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-moves-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  for (const [file, text = `  ${LINE}\n`] of onDisk.map((one) => [one].flat())) {
    fs.mkdirSync(path.join(root, path.dirname(file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
  return new Moves(root, new Map(Object.entries(files)));
}

function update(files, onDisk, records, mode = PRUNE_ONLY) {
  const { baseline, fresh, gone } = updateBaseline(movesOf(files, onDisk), records, mode);
  const listed = [...baseline].flatMap(([file, entries]) =>
    entries.map(({ test, source, count, reason = '' }) => `${file} ${test} ${source} ${count} ${reason}`.trim()),
  );
  return { listed: listed.sort(), fresh: fresh.length, gone: gone.length };
}

const only = (...listed) => ({ listed, fresh: 0, gone: 0 });

describe.each(MODES)('with %j, an entry is carried', (mode) => {
  const files = { 'test/a.test.js': [entry({ reason: 'why' })] };

  test.each([
    ['a source that has moved', 'test/a.test.js', 'lib/q.js', []],
    ['a line that has left its file', 'test/a.test.js', 'lib/q.js', [['src/p.js', 'other();']]],
    ['a test file with another name', 'spec/b.spec.js', 'src/p.js', []],
    ['both', 'spec/b.spec.js', 'lib/q.js', []],
  ])('to %s', (_name, file, source, others) => {
    const records = [record(file, [leak({ source })])];
    expect(update(files, [file, source, ...others], records, mode)).toEqual(only(`${file} polls ${source} 1 why`));
  });

  test.each(['test/a.test.js', 'spec/a.test.js'])('to a renamed test in %s', (file) => {
    const records = [record(file, [leak({ test: 'new' })], { ran: ['new'] })];
    expect(update(files, [file], records, mode)).toEqual(only(`${file} new src/p.js 1 why`));
  });

  test('past the record that the old name has left', () => {
    const records = [record('test/a.test.js', [leak()], { startedAt: '2030-01-01' }), record('b.test.js')];
    expect(update(files, ['b.test.js'], records, mode)).toEqual(only('b.test.js polls src/p.js 1 why'));
  });

  test.each([
    ['node_modules/inner/index.js', 'inner'],
    ['src/p.js', 'src/p.js'],
  ])('from a package to %s, when the tests have let that pass', (source, written) => {
    const stored = { 'a.js': [entry({ source: '@org/outer', code: undefined, reason: 'why' })] };
    const recordOf = (status) => [record('a.js', [leak({ source, library: 'inner', status })])];
    expect(update(stored, ['a.js'], recordOf('known'), mode)).toEqual(only(`a.js polls ${written} 1 why`));
    expect(update(stored, ['a.js'], recordOf('failed'), mode)).toMatchObject({ fresh: 1, gone: 1 });
  });
});

test.each([
  ['a copy of a test file', { 'a.js': [entry()] }, ['a.js'], 'src/p.js', 'still exists'],
  ['a copy of a line', { 'c.js': [entry()] }, ['src/p.js'], 'lib/p.js', 'still has the line'],
  ['one of two test files', { 'a.js': [entry()], 'b.js': [entry()] }, [], 'src/p.js', 'not clear which'],
  ['one of two sources', { 'c.js': [entry(), entry({ source: 'src/q.js' })] }, [], 'lib/r.js', 'not clear which'],
  ['a line with other text', { 'c.js': [entry({ code: 'old();' })] }, [], 'src/p.js', 'text of the line has changed'],
  ['the same in a moved file', { 'x/c.js': [entry({ code: 'old();' })] }, [], 'lib/p.js', 'text of the line'],
  ["another test's leak", { 'c.js': [entry({ test: 'other' })] }, [], 'src/p.js', 'for another test'],
  ['the neighbour of a moved file', { 'x/a.js': [entry()] }, ['a.js'], 'src/p.js', 'is gone, but'],
])('%s is new, and its failure says why', (_name, files, others, source, why) => {
  const titles = new Set(['polls', 'other']);
  const moves = movesOf(files, ['c.js', source, ...others]);
  const passes = new Passes(moves, 'c.js', undefined, () => ({ all: titles, running: titles }));
  const sighting = { ...entry({ source }), goesThrough: () => false, mayBorrow: true };
  expect(passes.claim([sighting])).toEqual([[]]);
  expect(describeNearMatch(passes, sighting).at(-1)).toContain(why);
});

test('files that leak alike keep their own entries when their folder moves', () => {
  const names = ['a/index.test.js', 'b/index.test.js', 'c.test.js'];
  const files = Object.fromEntries(names.map((name) => [`test/${name}`, [entry({ test: null, reason: name })]]));
  const moved = [...names, 'clean.test.js'].map((name) => `spec/${name}`);
  const records = moved.map((file) => record(file, [leak({ test: null })]));
  expect(update(files, moved, records)).toEqual({
    ...only(...names.map((name) => `spec/${name} null src/p.js 1 ${name}`)),
    fresh: 1,
  });
});

test('an entry that two files claim goes to the one with its name, or else to neither', () => {
  const after = (...names) =>
    update(
      { 'x/a.js': [entry()] },
      names,
      names.map((name) => record(name)),
    );
  expect(after('y/a.js', 'z/b.js')).toEqual({ ...only('y/a.js polls src/p.js 1'), fresh: 1 });
  expect(after('b.js', 'c.js')).toEqual({ ...only('x/a.js polls src/p.js 1'), fresh: 2 });
});

test('of a moved file, what is fixed is pruned, what was skipped follows, and what went elsewhere stays', () => {
  const files = { 'a.js': ['polls', 'fixed', 'skipped', 'elsewhere'].map((test) => entry({ test, source: 'a.js' })) };
  const records = [record('b.js', [leak({ source: 'b.js' })], { ran: ['polls', 'fixed'], skipped: ['skipped'] })];
  expect(update(files, ['b.js'], records)).toEqual({
    ...only('a.js elsewhere a.js 1', 'b.js polls b.js 1', 'b.js skipped b.js 1'),
    gone: 1,
  });
});

test('a higher count is accepted only when asked for', () => {
  const [files, records] = [{ 'a.js': [entry({ reason: 'why' })] }, [record('a.js', [leak({ count: 3 })])]];
  expect(update(files, ['a.js'], records)).toEqual({ ...only('a.js polls src/p.js 1 why'), fresh: 1 });
  expect(update(files, ['a.js'], records, PRUNE).listed).toEqual(['a.js polls src/p.js 3 why']);
});

test('an entry stays that has no project, or that a skipped test has lent', () => {
  const files = { 'a.js': [entry({ test: 'first' })], 'b.js': [entry()] };
  const records = [
    record('a.js', [leak()], { skipped: ['first'] }),
    ...['dom', 'node'].map((project) => record('b.js', [leak()], { project })),
  ];
  expect(update(files, ['a.js', 'b.js'], records)).toEqual(only('a.js first src/p.js 1', 'b.js polls src/p.js 1'));
});

test('reasons outlive an edit of the line, and the joining of two entries', () => {
  const files = { 'a.js': ['one', 'two'].map((reason) => entry({ code: 'old();', reason })) };
  expect(update(files, ['a.js'], [record('a.js')], PRUNE).listed).toEqual(['a.js polls src/p.js 1 one; two']);
});
