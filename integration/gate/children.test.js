// Other ways to start a server, and what is sound in one, are in the slow tests.
import { expect, test } from 'vitest';
import { lineOf, SERVER, START, talkingToChild } from '../support/child-server.js';
import { RUNNERS } from '../support/project.js';
import { runWhole } from '../support/whole-run.js';

test.each(RUNNERS)("%s: what a request leaves in a child fails its sender, on the child's line", async (runner) => {
  const tests = `
    test('before', () => get('/sound'));
    test('leaky', () => get('/leaky'));
    test('after, with the connection still out', async () => expect(await get('/count')).toBe('2'));`;
  const files = { 'server.js': SERVER, 'start.js': START, 'api.test.js': talkingToChild(tests) };
  const result = await runWhole(runner, { files, options: { children: true } });
  expect(result.statuses).toEqual({
    before: 'passed',
    leaky: 'failed',
    'after, with the connection still out': 'passed',
  });
  expect(result.tests.leaky.message).toContain(lineOf('leaky'));
  expect(result.tests.leaky.message).toContain('in a child process');
  expect(result.output).not.toContain('was not watched');
});
