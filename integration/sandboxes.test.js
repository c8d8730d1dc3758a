// Under Jest, finished files that stay in memory.
import { expect, test } from 'vitest';
import { leakproof } from './support/cli.js';
import { run } from './support/project.js';
import { runWhole } from './support/whole-run.js';

function suiteWith(library, { rows = 400_000, count = 7 } = {}) {
  const text = `require('./library.js');
    const rows = Array.from({ length: ${rows} }, (_, id) => ({ id }));
    test('counts', () => expect(rows).toHaveLength(${rows}));`;
  const tests = Array.from({ length: count }, (_, index) => [`${index}.test.js`, text]);
  return { files: { 'library.js': library, ...Object.fromEntries(tests) }, args: ['--runInBand'] };
}

const STRICT = { kinds: { sandbox: 'fail' } };
const SMALL = { rows: 10, count: 5 };
const PATCH = `const https = require('node:https');
  const { request } = https;
  https.request = (...args) => request(...args);`;
/** Each takes the place of the one before, or is made once, so none of them piles up. */
const HARMLESS = `require('node:os').hostname = () => 'test';
  if (!process.stderr.listenerCount('finish')) process.stderr.on('finish', () => {});`;

test('a patch that wraps the one before is a note, with its line and the size of a file', async () => {
  const { summary, output, exitCode, root } = await runWhole('jest', {
    ...suiteWith(`${PATCH}\n${HARMLESS}`),
    env: { LEAKPROOF_REPORT_DIR: 'records' },
  });
  expect(summary).toMatch(/^1 note.*stay in memory, about [12]\d(\.\d)? MiB for each \(library\.js:3:\d+\)/);
  expect((await leakproof(root, ['report', 'records'])).output).toMatch(/library\.js:3:[^]*patches https\.request/);
  expect(output.match(/stay in memory/g)).toHaveLength(1);
  expect(exitCode).toBe(0);
});

test.each([
  ['a timer', `const flush = () => {};\n\nsetInterval(flush, 60_000).unref();`, /library\.js:3:1\n.*A timer/],
  ['a listener', `\nprocess.stdout.on('drain', () => {});`, /library\.js:2:\d+\n.*'drain' on process\.stdout/],
  [
    'a method that a helper wraps',
    `const wrap = (holder, name, original = holder[name]) => {
      holder[name] = function (...args) { return original.apply(this, args); };
    };
    wrap(require('node:http').Server.prototype, 'setTimeout');`,
    /library\.js:2:\d+\n.*patches http\.Server\.prototype\.setTimeout/,
  ],
])('%s fails the run on request, and no test', async (_, library, holder) => {
  const { summary, exitCode, files } = await runWhole('jest', { ...suiteWith(library, SMALL), options: STRICT });
  expect(summary).toMatch(/^1 cause.* The run fails\.\n.*stay in memory/);
  expect(summary).toMatch(holder);
  expect(Object.keys(files).filter((name) => files[name].status !== 'passed')).toEqual(['(main process of Jest)']);
  expect(exitCode).toBe(1);
});

test('any other holder counts once it has held them for long, and a time-out that passes does not', async () => {
  const withClock = async (library, speed) => {
    const suite = suiteWith(library, SMALL);
    suite.files['clock.cjs'] =
      `const now = performance.now.bind(performance); performance.now = () => now() * ${speed};`;
    return runWhole('jest', {
      ...suite,
      nodeArgs: ['--require', './clock.cjs'],
      options: { ...STRICT, explainHeap: 'always' },
    });
  };
  const lasting = await withClock(`(process.stdout.sinks ??= new Set()).add(() => {});`, 1e6);
  expect(lasting.summary).toMatch(/stay in memory.*\n +line unknown\n.*One is held through .*sinks/);
  const passing = await withClock('setTimeout(() => {}, 20_000).unref();', 1e-6);
  expect(passing).toMatchObject({ summary: '', exitCode: 0 });
  expect(passing.output).not.toContain('has not exited');
});

test('sandboxes that are collected are sound', async () => {
  const { output, exitCode } = await runWhole('jest', {
    ...suiteWith(HARMLESS, { ...SMALL, count: 8 }),
    options: STRICT,
  });
  expect(output).not.toContain('leakproof:');
  expect(exitCode).toBe(0);
});

test('with only a setup entry, the note is printed once', async () => {
  const { output, exitCode } = await run('jest', suiteWith(PATCH));
  expect(output.match(/leakproof: a note[^]*?library\.js:3/g)).toHaveLength(1);
  expect(exitCode).toBe(0);
});
