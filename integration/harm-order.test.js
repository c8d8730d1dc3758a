import { expect, test } from 'vitest';
import { leakproof } from './support/cli.js';
import { run, RUNNERS } from './support/project.js';

const LEAKY = `
  import fs from 'node:fs';
  const schedule = () => setTimeout(async () => { await null; schedule(); }, 60000);
  const open = () => void fs.openSync('package.json');
  test.each([1, 2])('opens %i', open);
  test('leaves three', () => {
    open();
    setTimeout(() => {}, 50000);
    schedule();
  });`;
const ORDER = /timeout of 60000 ms that re-arms itself[^]*timeout of 50000 ms\n[^]*package\.json/;

test.each(RUNNERS)('%s: a poller comes first, then what runs out, then what harms nothing', async (runner) => {
  const { tests, root } = await run(runner, {
    files: { 'a.test.js': LEAKY },
    env: { LEAKPROOF_REPORT_DIR: 'records' },
  });
  expect(tests['leaves three'].message).toMatch(ORDER);
  expect((await leakproof(root, ['report', 'records'])).output).toMatch(ORDER);
});
