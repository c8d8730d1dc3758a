import { expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { createProject, run, RUNNERS, runNode } from './support/project.js';

const JEST_ENVIRONMENTS = { jsdom: 'jsdom', 'happy-dom': '@happy-dom/jest-environment' };

function configFor(runner, dom) {
  if (runner === 'vitest') return { environment: dom };
  // Vue's build for browsers cannot be required.
  const testEnvironmentOptions = { customExportConditions: ['node', 'node-addons'] };
  return { testEnvironment: JEST_ENVIRONMENTS[dom], testEnvironmentOptions };
}

for (const runner of RUNNERS) {
  for (const dom of Object.keys(JEST_ENVIRONMENTS)) {
    const config = configFor(runner, dom);
    describeLabelled(`frames and observers under ${runner} and ${dom}`, runner, ['cases/dom'], { config });

    for (const app of ['react-app', 'vue-app']) {
      const setup = [`leakproof/${runner}`, `./${app}/setup.js`];
      for (const [place, order] of Object.entries({ first: setup, last: setup.toReversed() })) {
        describeLabelled(`${app} under ${runner} and ${dom}, set up ${place}`, runner, [app], { config, setup: order });
      }
    }
  }
}

test('a module that Vite names with a query is cited by its path', async () => {
  const files = {
    'poller.cjs': 'exports.poll = () => setInterval(() => {}, 1000);',
    'a.test.js': `import { poll } from './poller.cjs'; test('polls', () => { poll(); });`,
  };
  const { tests } = await run('vitest', { files, config: { environment: 'jsdom' } });
  expect(tests.polls.message).toMatch(/\n {2}poller\.cjs:1:\d+\n +> 1 \| exports\.poll/);
});

test("the Vitest entry refuses to run without `process`, as in Vitest's browser mode", async () => {
  const script = `
    await import('vitest');
    delete globalThis.process;
    await import('leakproof/vitest').catch((error) => console.log(error.message));`;
  const { output } = await runNode(['browser.mjs'], { cwd: createProject({ files: { 'browser.mjs': script } }) });
  expect(output).toContain("Vitest's browser mode, are not supported");
});
