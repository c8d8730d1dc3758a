// expectNoGrowth with timers and handles that are unref'd, and with calls that slow down.
import { expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { createProject, runNode, RUNNERS } from './support/project.js';

for (const runner of RUNNERS)
  describeLabelled(`piles under ${runner}`, runner, ['cases/heap/piles.test.js'], { config: { testTimeout: 120_000 } });

async function outputOf(script) {
  const files = { 'main.cjs': `const { allowLeaks, expectNoGrowth } = require('leakproof');\n${script}` };
  return (await runNode(['main.cjs'], { cwd: createProject({ files }) })).output;
}

const SWEEP_LATER = 'void setInterval(() => {}, 600_000).unref()';

test('with no runner and no options, a pile is named by its line', async () => {
  const output = await outputOf(`expectNoGrowth(() => ${SWEEP_LATER}).catch((error) => console.log(error.message));`);
  expect(output).toContain('the calls keep more and more memory');
  expect(output).toContain("interval, every 600000 ms, unref'd and piling up");
  expect(output).toContain('main.cjs:2:');
});

test('where timers are allowed, their pile still fails as memory', async () => {
  const output = await outputOf(`allowLeaks({ kind: 'timer' }, 'a test of this');
    expectNoGrowth(() => ${SWEEP_LATER}, { calls: 4000 })
      .catch(({ leaks }) => console.log(leaks.map(({ kind, location }) => kind + ' ' + location).join()));`);
  expect(output).toMatch(/^heap main\.cjs:3:\d+\s*$/);
});

/** The limit is read from this clock, so the script decides how long each call takes. */
const CLOCK = 'let ms = 0; process.uptime = () => ms / 1000;';

test('an inconclusive check names the pile too', async () => {
  const output = await outputOf(`${CLOCK}
    expectNoGrowth(() => { ms += 1; ${SWEEP_LATER}; }, { timeLimit: 2000 }).catch((error) => console.log(error.message));`);
  expect(output).toMatch(/inconclusive.*Still open: interval, every 600000 ms.*, at main\.cjs:3:/);
});

test('calls that slow down in the middle of a round end within twice the limit', async () => {
  const output = await outputOf(`${CLOCK}
    expectNoGrowth((call) => void (ms += call < 9000 ? 0 : 100))
      .catch((error) => console.log(error.message))
      .then(() => console.log('spent', String(ms)));`);
  expect(output).toContain('there was time for only 9,041 calls');
  expect(output).toContain('spent 4100');
});
