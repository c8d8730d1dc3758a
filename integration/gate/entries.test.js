// Each way to switch leakproof on, besides the setup entries that the labelled files take.
// promises.test.js runs the other entries, and each command.
import { expect, test } from 'vitest';
import { run, RUNNERS } from '../support/project.js';
import { LEAKY, runWhole, SOUND } from '../support/whole-run.js';

const files = { 'a.test.js': `${SOUND}\n${LEAKY}` };

function expectVerdicts({ statuses, tests, exitCode, output }) {
  expect(statuses, output).toEqual({ adds: 'passed', polls: 'failed' });
  expect(tests.polls.message).toMatch(/^LeakError: this test leaked 1 resource[^]*a\.test\.js:2:/);
  expect(output).not.toMatch(/did not exit|failed to exit|close timed out|Unhandled|is disabled/);
  expect(exitCode).toBe(1);
}

test.each(RUNNERS)("%s's entry for the whole run watches the tests and the main process", async (runner) => {
  const result = await runWhole(runner, {
    config: { globalSetup: './up.js' },
    files: { ...files, 'up.js': 'module.exports = () => void setInterval(() => {}, 1111);' },
  });
  expectVerdicts(result);
  expect(result.summary).toMatch(/^2 causes/);
  expect(result.summary).toMatch(/every 1111 ms\n +up\.js:1:/);
});

test.each(['leakproof/jest/node', 'leakproof/jest/jsdom'])('%s watches the tests', async (testEnvironment) => {
  expectVerdicts(await run('jest', { files, setup: [], config: { testEnvironment } }));
});
