// False alarms and misses of expectNoGrowth's verdict, with every core kept busy. See docs/figures.md#other-benchmarks.
import { spawn } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'rolldown';
import { viteImportGlobPlugin } from 'rolldown/experimental';
import { LEAKY, SOUND } from '../fixtures/cases/heap/patterns.js';
import { ROOT } from '../scripts/pack.js';

const { values: options } = parseArgs({
  options: { runs: { type: 'string', default: '200' }, seed: { type: 'string', default: '1' } },
});

/** The engine with no explanation, since a snapshot for each failure would be nearly all of the time. */
async function loadEngine() {
  const file = path.join(ROOT, '.tmp/bench-growth/engine/api.mjs');
  const withoutSnapshots = {
    name: 'without-snapshots',
    load: (id) =>
      /snapshot[\\/]explain\.ts$/.test(id)
        ? 'export const explainGrowth = () => [], explainSurvivor = () => {}, explainRetained = () => {};'
        : null,
  };
  await build({
    input: path.join(ROOT, 'src/run/entry-points/api.ts'),
    platform: 'node',
    external: /^[^./]/,
    plugins: [viteImportGlobPlugin(), withoutSnapshots],
    output: { file, codeSplitting: false },
  });
  return import(pathToFileURL(file));
}

const engine = await loadEngine();
const patterns = [
  ...Object.entries(LEAKY).map(([name, make]) => ({ name, make, expected: 'leak' })),
  ...Object.entries(SOUND).map(([name, make]) => ({ name, make, expected: 'pass' })),
];
// Each spins until its parent has gone.
const SPIN = 'const parent = process.ppid; for (;;) { for (let i = 0; i < 1e8; i++); process.kill(parent, 0); }';
const spinners = Array.from({ length: os.availableParallelism() }, () =>
  spawn(process.execPath, ['-e', SPIN], { stdio: 'ignore' }),
);

const table = {};
let state = Number(options.seed);
try {
  for (let run = 0; run < Number(options.runs); run += 1) {
    const { name, make, expected } = patterns[run % patterns.length];
    state = (state * 48_271) % 2_147_483_647;
    const size = 1 + (state % 100);
    const start = performance.now();
    const { failure, inconclusive } = await engine.expectNoGrowth({ realm: globalThis, loadedModules: {} }, make(size));
    const row = (table[name] ??= { expected, leak: 0, pass: 0, inconclusive: 0, 'slowest ms': 0 });
    const verdict = failure ? 'leak' : inconclusive ? 'inconclusive' : 'pass';
    row[verdict] += 1;
    row['slowest ms'] = Math.max(row['slowest ms'], Math.round(performance.now() - start));
    if ((run + 1) % 20 === 0) console.error(`${run + 1} runs`);
    if (verdict === expected) continue;
    console.log(`run ${run}, ${name}, size ${size}: ${failure?.message ?? inconclusive ?? 'passed'}`);
    process.exitCode = 1;
  }
} finally {
  for (const spinner of spinners) spinner.kill();
}
console.table(table);
