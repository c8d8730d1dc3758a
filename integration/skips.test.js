// What a run says of the tests that it could not run.
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { createProject, runNode } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';

const inRepository = (file) => JSON.stringify(path.join(ROOT, file));

test('a run with Node alone passes, and names at its end what it lacked', async () => {
  const cwd = createProject({
    files: {
      'vitest.config.mjs': `import config from ${inRepository('vitest.config.js')}; export default { plugins: config.plugins };`,
      'needy.test.mjs': `
        import { test } from 'vitest';
        import { needingChromium } from ${inRepository('integration/support/browser.js')};
        import { needingEngine } from ${inRepository('integration/support/real-engine.js')};
        import { needing } from ${inRepository('integration/support/services.js')};
        import { needingTool } from ${inRepository('integration/support/tools.js')};
        const found = [needingChromium(), needingTool('git'), await needingEngine(), !(await needing('REDIS_URL')).skip];
        test.runIf(found.some(Boolean))('needs one', () => Promise.reject(new Error('it ran')));
        test('needs none', () => {});`,
    },
  });
  const env = {
    ...{ PATH: cwd, HOME: cwd, CHROMIUM_PATH: '', DOCKER_HOST: `unix://${cwd}/none.sock` },
    REDIS_URL: `redis://127.0.0.1:${await freePort()}`,
  };
  const vitest = path.join(ROOT, 'node_modules/vitest/vitest.mjs');
  const { output, exitCode } = await runNode([vitest, 'run', '--reporter=default'], { cwd, env });
  const end = output.split('Duration').at(-1);
  for (const need of ['Chromium', 'git', 'a Docker engine', 'a server at REDIS_URL'])
    expect(end, output).toMatch(new RegExp(`Skipped for lack of ${need}.*\\n +in .*needy\\.test\\.mjs`));
  expect(exitCode).toBe(0);
});

test.each([
  ['on a Docker engine', 'skipped', 'Not run, for lack of a Docker engine: 1\n1 passed, 0 failed\n', 0],
  ['on a Docker engine', 'failed', 'failed: it\n1 passed, 1 failed\n', 1],
  ['the HTML page', 'skipped', 'skipped: it\n1 passed, 1 failed\n', 1],
])('the closing line of CI for a test of "%s" that has %s', async (suite, status, output, exitCode) => {
  const assertionResults = ['passed', status].map((status) => ({ status, fullName: 'it', ancestorTitles: [suite] }));
  const results = { testResults: [{ status: status === 'failed' ? status : 'passed', assertionResults }] };
  const cwd = createProject({ files: { 'results.json': JSON.stringify(results) } });
  expect(await runNode([path.join(ROOT, 'scripts/count-results.js'), 'results.json'], { cwd })).toEqual({
    output,
    exitCode,
  });
});
