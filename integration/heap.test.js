import { expect, test } from 'vitest';
import { LEAKY, SOUND } from '../fixtures/cases/heap/patterns.js';
import { describeLabelled } from './support/labels.js';
import { createProject, RUNNERS, runNode } from './support/project.js';

const copy = ['cases/heap/patterns.js', 'cases/heap/support.js'];
/** Snapshots are slow on a busy machine. */
const testTimeout = 120_000;

for (const runner of RUNNERS) {
  describeLabelled(`expectNoGrowth under ${runner}`, runner, ['cases/heap/growth.test.js'], {
    copy,
    config: { testTimeout },
  });
  describeLabelled(`expectCollected under ${runner}`, runner, ['cases/heap/collected.test.js'], {
    copy,
    config: { testTimeout, [runner === 'vitest' ? 'environment' : 'testEnvironment']: 'jsdom' },
  });
}

test('with no runner, every leaky pattern fails and every sound one passes', async () => {
  const script = `
    import { expectNoGrowth } from 'leakproof';
    import { LEAKY, SOUND } from './cases/heap/patterns.js';
    for (const [name, make] of Object.entries({ ...LEAKY, ...SOUND })) {
      const verdict = await expectNoGrowth(make(10), { calls: 20_000 }).then(() => 'passed', (error) => error.name);
      console.log(name + ': ' + verdict);
    }`;
  const cwd = createProject({ copy, files: { 'package.json': '{ "type": "module" }', 'patterns.js': script } });
  const { output, exitCode } = await runNode(['patterns.js'], { cwd });
  expect(output.trim().split(/\r?\n/)).toEqual([
    ...Object.keys(LEAKY).map((name) => `${name}: LeakError`),
    ...Object.keys(SOUND).map((name) => `${name}: passed`),
  ]);
  expect(exitCode).toBe(0);
});
