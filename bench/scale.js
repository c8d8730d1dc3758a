// Time at ten times the size, and the detector's own memory over long runs. See docs/figures.md#other-benchmarks.
// Usage: node bench/scale.js [time] [memory]
import fs from 'node:fs';
import path from 'node:path';
import { createProject, run, RUNNERS } from './runners.js';
import { times } from './suites.js';
import { check, chosenParts } from './targets.js';

const MOST_GROWTH = 12;
const LONGEST_MESSAGE_LINES = 100;
/** The runner keeps a result for each test, so flat means no more than the bare runner keeps, give or take this. */
const MOST_BYTES = { test: 20, file: 10_000 };

const loop = (count, body) => `for (let n = 0; n < ${count}; n++) ${body}`;
const clean = `test('clears ' + n, async () => { clearTimeout(setTimeout(() => {}, 5000)); await null; });`;
const oneFile = (text) => ({ 'a.test.js': text });

const SCALES = [
  { about: 'tests', size: 5000, files: (size) => oneFile(loop(size, clean)) },
  { about: 'files', size: 20, files: (size) => times(size, () => loop(5, clean)) },
  {
    about: 'live timers',
    size: 10_000,
    files: (size) =>
      oneFile(`const timers = [];
        afterAll(() => timers.forEach(clearTimeout));
        test('sets', () => { ${loop(size, 'timers.push(setTimeout(() => {}, 600000));')} }, 60000);
        ${loop(100, clean)}`),
  },
  {
    about: 'leaks in one test',
    size: 10_000,
    leaks: true,
    files: (size) => oneFile(`test('leaks', () => { ${loop(size, 'setInterval(() => {}, 600000 + n);')} }, 60000);`),
  },
];

async function time(runner) {
  for (const { about, size, files, leaks = false } of SCALES) {
    const runs = [];
    for (const count of [size, size * 10])
      runs.push(await run(runner, createProject('scale', files(count)), 'leakproof'));
    const [small, large] = runs;
    const lines = large.output.split('\n').length;
    const isRight = runs.every(
      ({ exitCode, output }) => exitCode === Number(leaks) && output.includes('LeakError') === leaks,
    );
    const growth = large.ms / small.ms;
    check(
      isRight && growth <= MOST_GROWTH && (!leaks || lines <= LONGEST_MESSAGE_LINES),
      `${runner}, ${size} and ${size * 10} ${about}: ${runs.map(({ ms }) => `${(ms / 1000).toFixed(1)} s`).join(', ')}, ` +
        `${growth.toFixed(1)}×${leaks ? `, ${lines} lines of output` : ''}`,
    );
  }
}

/** A test that writes down the heap after collection. */
const READING = `
  test('reads the heap', async () => {
    const [fs, v8, vm] = ['fs', 'v8', 'vm'].map((name) => process.getBuiltinModule(name));
    v8.setFlagsFromString('--expose-gc');
    for (let n = 0; n < 3; n++) { await new Promise((resolve) => setTimeout(resolve, 50)); vm.runInNewContext('gc')(); }
    fs.appendFileSync('heap.txt', v8.getHeapStatistics().used_heap_size + '\\n');
  }, 60000);`;

/** The growth between the first reading and the last, beyond the bare runner's. */
async function checkGrowth(runner, files, count, noun) {
  const growths = [];
  for (const variant of ['bare', 'leakproof']) {
    const root = createProject('scale', files);
    const flags = runner === 'jest' ? ['--testSequencer=./by-name.cjs'] : [];
    const { exitCode, output } = await run(runner, root, variant, { flags });
    if (exitCode !== 0) throw new Error(`A clean suite failed:\n${output.slice(-5000)}`);
    const readings = fs.readFileSync(path.join(root, 'heap.txt'), 'utf8').trim().split('\n');
    growths.push((readings.at(-1) - readings[0]) / count);
  }
  const [bare, watched] = growths.map(Math.round);
  check(
    watched - bare <= MOST_BYTES[noun],
    `${runner}, heap per ${noun} over ${count}: ${bare} B bare, ${watched} B with leakproof`,
  );
}

const SEQUENCER = {
  'by-name.cjs': `module.exports = class extends require('@jest/test-sequencer').default {
    sort(tests) { return tests.toSorted((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true })); }
  };`,
};

async function memory(runner) {
  const manyTests = oneFile([loop(2000, clean), READING, loop(50_000, clean), READING].join('\n'));
  await checkGrowth(runner, { ...SEQUENCER, ...manyTests }, 50_000, 'test');
  if (runner !== 'jest') return;
  const manyFiles = times(551, (index) => loop(5, clean) + (index % 500 === 50 ? READING : ''));
  await checkGrowth(runner, { ...SEQUENCER, ...manyFiles }, 500, 'file');
  const root = createProject(
    'scale',
    times(500, () => loop(5, clean)),
  );
  // V8 can hold a sandbox while it optimises in the background, which fails about one file in 500 under bare Jest too.
  const options = { flags: ['--detectLeaks'], nodeFlags: ['--no-concurrent-recompilation'] };
  check((await run(runner, root, 'leakproof', options)).exitCode === 0, 'jest --detectLeaks over 500 files');
}

for (const part of chosenParts({ time, memory })) for (const runner of RUNNERS) await part(runner);
