import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { createProject, run, RUNNERS, runNode } from '../support/project.js';

const LIBRARY = `
const fs = require('node:fs');
const temp = (name) => require('node:path').join(require('node:os').tmpdir(), name);
exports.scratch = () => fs.mkdtempSync(temp('scratch-'));
exports.cache = () => {
  fs.mkdirSync(temp('cache'));
  fs.writeFileSync(temp('cache/entry'), '');
  return temp('cache');
};`;

describe.each(RUNNERS)('temporary files under %s', (runner) => {
  // Filled in by the hook. The projects get a temporary directory of their own, behind a link.
  const env = {};
  let base;
  beforeAll(() => {
    base = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-temp-'));
    env.TMPDIR = path.join(base, 'link');
    fs.mkdirSync(path.join(base, 'real'));
    fs.symlinkSync(path.join(base, 'real'), env.TMPDIR);
  });
  afterAll(() => fs.rmSync(base, { recursive: true }));

  describeLabelled('the cases', runner, ['cases/temp'], {
    env,
    files: {
      'node_modules/caching-library/index.js': LIBRARY,
      'node_modules/caching-library/package.json': '{ "main": "index.js" }',
    },
  });

  test('leaks are still there, and the directories of tempDir() are not', () => {
    const names = fs.readdirSync(env.TMPDIR);
    expect(names).toEqual(expect.arrayContaining(['deep', 'written', 'streamed', 'fixed']));
    expect(names.filter((name) => name.startsWith('leakproof-'))).toEqual([]);
  });
});

test('with no setup entry, tempDir() is removed at exit', async () => {
  const script = `const { path } = require('leakproof').tempDir(); fs.writeFileSync(path + '/a', ''); console.log(path);`;
  const { exitCode, output } = await runNode(['-e', script], { cwd: createProject({}) });
  expect(exitCode).toBe(0);
  expect(output).toContain('leakproof-');
  expect(fs.existsSync(output.trim())).toBe(false);
});

test.each(RUNNERS)('under %s, a project that lies in the temporary directory keeps its files', async (runner) => {
  const source = `import fs from 'node:fs';
    test('inside', () => fs.writeFileSync('output.txt', ''));
    test('beside', () => void fs.mkdtempSync('../beside-'));`;
  const { statuses } = await run(runner, {
    files: { 'a.test.js': source },
    env: { TMPDIR: path.join(inject('workspace'), 'projects') },
  });
  expect(statuses).toEqual({ inside: 'passed', beside: 'failed' });
});
