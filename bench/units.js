// What leakproof adds to a run, a file and a test, and what its stacks cost. See docs/figures.md#time.
// Usage: node bench/units.js [test] [file] [stacks]
import fs from 'node:fs';
import path from 'node:path';
import { localPostgres } from '../scripts/local-postgres.js';
import { repeat } from './measures.js';
import { createProject, load, RUNNERS, runPassing } from './runners.js';
import { median } from './statistics.js';
import { SUITES, times } from './suites.js';
import { check, chosenParts } from './targets.js';
import { cpuTimes } from './timing.js';

const ROUNDS = 3;
const AIMS_MS = { test: 0.02, file: 5, stacks: 0.15 };

const emptyTests = (count) => `for (let n = 0; n < ${count}; n++) test('nothing ' + n, () => {});`;

const format = (ms) => (Math.abs(ms) < 1 ? `${Math.round(ms * 1000)} µs` : `${ms.toFixed(1)} ms`);

function report(runner, what, ms, aim) {
  check(ms <= aim, `${runner}, ${what}: ${format(ms)} (the aim is ${format(aim)})`);
}

/** In CPU time, after a round that warms the caches. */
async function addedMs(runner, files) {
  const root = createProject('units', files);
  const rounds = await repeat(1 + ROUNDS, () => cpuTimes(runner, root, ['bare', 'leakproof']));
  return median(rounds.slice(1).map(([bare, watched]) => watched - bare));
}

const smallestRuns = {};

/** Less what it adds to a run of one file with one test. */
async function addedPerUnit(runner, files, count) {
  if (!(runner in smallestRuns)) {
    smallestRuns[runner] = await addedMs(runner, { 'a.test.js': emptyTests(1) });
    console.log(`  ${runner}, a run of one test: ${format(smallestRuns[runner])}`);
  }
  return ((await addedMs(runner, files)) - smallestRuns[runner]) / (count - 1);
}

async function test(runner) {
  const ms = await addedPerUnit(runner, { 'a.test.js': emptyTests(10_000) }, 10_000);
  report(runner, 'a test that opens nothing', ms, AIMS_MS.test);
}

async function file(runner) {
  // Vitest starts a process for each.
  const count = runner === 'vitest' ? 12 : 60;
  const files = times(count, () => emptyTests(1));
  report(runner, 'a file', await addedPerUnit(runner, files, count), AIMS_MS.file);
}

/** Goes at the end of a test file, and profiles its tests. */
const PROFILER = `
const session = new (process.getBuiltinModule('node:inspector').Session)();
beforeAll(() => {
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.setSamplingInterval', { interval: 200 });
  session.post('Profiler.start');
});
afterAll(() => {
  session.post('Profiler.stop', (error, { profile }) => {
    process.getBuiltinModule('node:fs').writeFileSync('profile.json', JSON.stringify(profile));
  });
  session.disconnect();
});`;

/** Taking stacks and reading them. */
function stacksMsIn({ nodes, samples, timeDeltas }) {
  const isOfStacks = ({ url, functionName }) =>
    url.includes('/leakproof/dist/') && ['capture', 'get frames'].includes(functionName);
  const inside = new Set();
  // A parent is listed before its children.
  for (const { id, callFrame, children = [] } of nodes)
    if (inside.has(id) || isOfStacks(callFrame)) for (const each of [id, ...children]) inside.add(each);
  if (inside.size === 0) throw new Error('The profile shows no stack being taken. Has the function been renamed?');
  return samples.reduce((sum, id, index) => sum + (inside.has(id) ? timeDeltas[index] / 1000 : 0), 0);
}

async function stacks(runner) {
  const database = await load('leakproof/testcontainers').startPostgres(localPostgres());
  try {
    for (const name of ['service', 'react']) {
      const { files, testsPerFile } = SUITES[name];
      const root = createProject('units', { 'a.test.js': Object.values(files)[0] + PROFILER });
      const rounds = await repeat(ROUNDS, async () => {
        await runPassing(runner, root, 'leakproof', { env: { DATABASE_URL: database.connectionString } });
        return stacksMsIn(JSON.parse(fs.readFileSync(path.join(root, 'profile.json'), 'utf8')));
      });
      report(runner, `the stacks of a ${name} test`, median(rounds) / testsPerFile, AIMS_MS.stacks);
    }
  } finally {
    await database.stop();
  }
}

for (const part of chosenParts({ test, file, stacks })) for (const runner of RUNNERS) await part(runner);
