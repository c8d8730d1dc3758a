// Every command in a summary runs as it is printed. The tests of scan and of the baseline's upkeep run theirs.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cliPath, commandsIn, readJson, runAsPrinted } from './support/cli.js';
import { createProject } from './support/project.js';
import { configWithEntry, rerun, SOUND } from './support/whole-run.js';

const BASELINE = 'leakproof-baseline.json';
const leaky = (n) => `test('polls ${n}', () => void setInterval(() => {}, ${1000 + n}));`;

test.each([
  ['vitest', 'npx leakproof', {}],
  ['jest', 'node', { LEAKPROOF_REPORT_DIR: 'my records' }],
])('under %s, with %s', async (runner, program, env) => {
  const root = createProject({
    files: {
      ...configWithEntry(runner),
      // With both, scan has to be told which.
      'package.json': JSON.stringify({ devDependencies: { jest: '*', vitest: '*' } }),
      'a.test.js': [SOUND, ...Array.from({ length: 11 }, (_, n) => leaky(n))].join('\n'),
      [BASELINE]: JSON.stringify({
        formatVersion: 1,
        files: { 'a.test.js': [{ test: 'adds', kind: 'heap', count: 1 }] },
      }),
    },
  });
  if (program !== 'node') {
    fs.mkdirSync(path.join(root, 'node_modules/.bin'), { recursive: true });
    fs.symlinkSync(cliPath(), path.join(root, 'node_modules/.bin/leakproof'));
  }
  const { summary } = await rerun(root, runner, { env });
  const commands = commandsIn(summary);
  expect(commands, summary).toEqual(Array(3).fill(expect.stringMatching(`^${program} `)));

  const results = [];
  for (const command of commands) results.push(await runAsPrinted(root, command));
  expect(results).toMatchObject(Array(3).fill({ exitCode: 0 }));
  expect(results[0].output).toContain('11 leaks from 11 causes');
  expect(readJson(root, BASELINE).files).toEqual({});
});
