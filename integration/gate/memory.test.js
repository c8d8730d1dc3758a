// Each way to watch memory, once. Those that take many snapshots are in the slow tests.
import { expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { run, RUNNERS } from '../support/project.js';
import { runWhole } from '../support/whole-run.js';

/** A module that exports a memory of 512 pages, which is 32 MiB. */
const WASM = 'Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 5, 4, 1, 0, 128, 4, 7, 5, 1, 1, 109, 2, 0)';
const INSTANCE = `new WebAssembly.Instance(new WebAssembly.Module(${WASM}))`;

for (const runner of RUNNERS) {
  describeLabelled(`after a native read under ${runner}`, runner, ['cases/heap/native-reads.test.js']);

  test(`${runner}: the WebAssembly that a package starts is no leak, and a test's own is`, async () => {
    const { statuses, tests } = await run(runner, {
      files: {
        'node_modules/codec/index.js': `let engine; exports.use = () => void (engine ??= ${INSTANCE});`,
        'a.test.js': `const { use } = require('codec');
          const kept = [];
          test('starts', () => use());
          test('keeps', () => void kept.push(${INSTANCE}));`,
      },
    });
    expect(statuses).toEqual({ starts: 'passed', keeps: 'failed' });
    expect(tests.keeps.message).toContain('this test leaked memory');
  });
}

test.each(['node', 'happy-dom'])('what a test returns to Vitest is no leak, in %s', async (environment) => {
  const { statuses, output } = await run('vitest', {
    config: { environment },
    files: {
      'a.test.js': `const rowsOf = (length) => Array.from({ length }, (_, id) => ({ id, name: 'row ' + id }));
        const kept = [];
        test('returns', () => expect(rowsOf(800_000)).toHaveLength(800_000));
        test('keeps', () => kept.push(rowsOf(800_000)));`,
    },
  });
  expect(statuses, output).toEqual({ returns: 'passed', keeps: 'failed' });
});

test("what keeps Jest's finished files in memory is named by its line", async () => {
  const files = Array.from({ length: 5 }, (_, index) => [
    `${index}.test.js`,
    `require('./log.js'); test('adds', () => {});`,
  ]);
  const { summary, exitCode } = await runWhole('jest', {
    files: { 'log.js': `\nprocess.stdout.on('drain', () => {});`, ...Object.fromEntries(files) },
    options: { kinds: { sandbox: 'fail' } },
    args: ['--runInBand'],
  });
  expect(summary).toMatch(/^1 cause.*\n.*stay in memory.*\n +log\.js:2:/);
  expect(exitCode).toBe(1);
});
