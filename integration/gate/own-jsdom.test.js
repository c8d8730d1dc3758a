// The project's own jsdom, which can be far newer than the one that jest-environment-jsdom brings.
import { expect, test } from 'vitest';
import { testSince, versionOf } from '../support/project.js';
import { runWhole } from '../support/whole-run.js';

const TESTS = `const listener = () => {};
  test('window', () => window.addEventListener('resize', listener));
  test('document', () => document.addEventListener('keydown', listener, true));
  test('body', () => document.body.addEventListener('click', listener));
  test('interval', () => new Promise((resolve) => void window.setInterval(resolve, 7)));
  test('tidy', async () => {
    const controller = new window.AbortController();
    window.addEventListener('scroll', listener, { signal: controller.signal });
    document.addEventListener('keyup', listener, { once: true });
    document.body.addEventListener('focus', listener);
    let interval;
    await new Promise((resolve) => (interval = window.setInterval(resolve, 5)));
    controller.abort();
    document.dispatchEvent(new window.Event('keyup'));
    document.body.removeEventListener('focus', listener);
    window.clearInterval(interval);
    expect(navigator.userAgent).toContain('jsdom/' + process.env.JSDOM_VERSION);
  });`;

async function expectWatched(runner, config, files) {
  const { tests, statuses, output } = await runWhole(runner, {
    config,
    files: { 'a.test.js': TESTS, ...files },
    env: { JSDOM_VERSION: versionOf('jsdom') },
  });
  expect(statuses, output).toEqual({
    window: 'failed',
    document: 'failed',
    body: 'failed',
    interval: 'failed',
    tidy: 'passed',
  });
  expect(tests.window.message).toMatch(/listener for 'resize' on window[^]*a\.test\.js:2:/);
  expect(tests.document.message).toMatch(/listener for 'keydown' on document[^]*a\.test\.js:3:/);
  expect(tests.body.message).toMatch(/listener for 'click'[^]*a\.test\.js:4:/);
  expect(tests.interval.message).toMatch(/interval, every 7 ms[^]*a\.test\.js:5:/);
}

test.each(['forks', 'vmThreads'])("its listeners and intervals are watched in Vitest's %s", (pool) =>
  expectWatched('vitest', { environment: 'jsdom', pool }),
);

testSince('jest', 30)('its listeners and intervals are watched in an environment of Jest', () =>
  expectWatched(
    'jest',
    { testEnvironment: './environment.js' },
    {
      'environment.js': `module.exports = class extends require('@jest/environment-jsdom-abstract').default {
        constructor(config, context) { super(config, context, require('jsdom')); }
      };`,
    },
  ),
);

// Before that, its selector engine keeps a result for each selector, which nothing public clears.
testSince('jsdom', 27)("what its last query holds is not the test's memory", async () => {
  const source = `test('queried', () => {
    document.body.appendChild(document.createElement('li')).rows = Array.from({ length: 3e6 }, Math.random);
    document.querySelectorAll('body li')[0].remove();
  });`;
  const { statuses, output } = await runWhole('vitest', {
    config: { environment: 'jsdom' },
    files: { 'a.test.js': source },
  });
  expect(statuses, output).toEqual({ queried: 'passed' });
});
