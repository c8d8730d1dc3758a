import { expect, test } from 'vitest';
import { createProject, runNode } from './support/project.js';

/** Runs `step` every 10 ms, until the awaited alert or the last step, and gives the types of the alerts. */
async function alertsOf({ step, limits = {}, awaited, steps = 3000, nodeArgs = [] }) {
  const script = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { monitor } from 'leakproof/soak';
    const types = new Set();
    const kept = [];
    const watching = monitor({ onAlert: ({ type }) => types.add(type), intervalSeconds: 0.05, windowSeconds: 1, limits: ${JSON.stringify(limits)} });
    for (let done = 0; done < ${steps} && !types.has(${JSON.stringify(awaited)}); done += 1) { ${step}; await sleep(10); }
    console.log(JSON.stringify({ types: [...types], samples: watching.history().length, kept: kept.length }));`;
  const cwd = createProject({ files: { 'main.mjs': script } });
  // The monitor is never stopped, so the process ends only if it does not hold it open.
  const { output, exitCode } = await runNode(['--expose-gc', ...nodeArgs, 'main.mjs'], { cwd });
  expect(exitCode, output).toBe(0);
  return JSON.parse(output);
}

const KEEP = 'kept.push(new Array(20_000).fill(done))';

test.each([
  ['rising-floor', { step: `${KEEP}; gc()` }],
  ['heap-near-limit', { step: `if (kept.length < 340) ${KEEP}`, nodeArgs: ['--max-old-space-size=64'] }],
  ['long-pause', { step: 'gc()', limits: { pauseMs: 0.01 } }],
  ['time-collecting', { step: 'gc(); gc()' }],
])('it raises %s', async (awaited, options) => {
  expect((await alertsOf({ awaited, ...options })).types).toContain(awaited);
});

test('a steady heap raises nothing, and the history stays within the window', async () => {
  const limits = { pauseMs: 1e6, collectingPercent: 100 };
  const { types, samples } = await alertsOf({ step: `${KEEP}; kept.length = 0; gc()`, steps: 200, limits });
  expect(types).toEqual([]);
  expect(samples).toBeGreaterThan(0);
  expect(samples).toBeLessThanOrEqual(21);
});
