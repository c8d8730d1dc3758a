// A major version that leakproof does not know, played by today's runners under another number.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readJson } from './support/cli.js';
import { binOf, createProject, RUNNERS, runNode, versionOf, writeConfig, writeFiles } from './support/project.js';
import { configWithEntry, LEAKY, SOUND } from './support/whole-run.js';

const FILES = { 'a.test.js': LEAKY, 'b.test.js': SOUND, 'c.test.js': SOUND };

/** Gives the arguments that run the copy. */
function copyVitest(root, manifest) {
  const copy = path.join(root, 'node_modules/vitest');
  fs.cpSync(path.dirname(binOf('vitest')), copy, { recursive: true });
  writeFiles(copy, { 'package.json': JSON.stringify({ ...readJson(copy, 'package.json'), ...manifest }) });
  return [path.join(copy, 'vitest.mjs'), 'run'];
}

function asNewerVitest(root, { isBroken }) {
  // As if the method had another name: what is put in its place is never called.
  const deafen = `import { TestRunner } from 'vitest'; delete TestRunner.prototype.onBeforeTryTask;`;
  writeFiles(root, { 'late.mjs': isBroken ? deafen : '' });
  return copyVitest(root, { version: '99.0.0' });
}

function asNewerJest(root, { isBroken }) {
  writeFiles(root, {
    'renumber.cjs': `for (const name of ['jest-runtime', '@jest/core']) require(name + '/package.json').version = '99.0.0';`,
    'late.js': isBroken ? `globalThis[Symbol.for('EVENT_HANDLERS')].splice(3, 1);` : '',
  });
  return ['--require', './renumber.cjs', binOf('jest'), '--runInBand'];
}

describe.each(RUNNERS)('a newer %s', (runner) => {
  const [asNewer, late] = runner === 'vitest' ? [asNewerVitest, './late.mjs'] : [asNewerJest, './late.js'];

  function runNewer(entry, settings) {
    const root = createProject({ files: { ...FILES, ...(entry === 'run' && configWithEntry(runner)) } });
    const config = runner === 'vitest' ? { sequence: { setupFiles: 'list' } } : {};
    if (entry === 'setup') writeConfig(root, runner, { setup: [`leakproof/${runner}`, late], config });
    return runNode(asNewer(root, settings), { cwd: root });
  }

  test.each(['run', 'setup'])('is watched after one warning, through the %s entry', async (entry) => {
    const { output } = await runNewer(entry, { isBroken: false });
    expect(output.match(/99\.0\.0 is newer than this leakproof knows/g)).toHaveLength(1);
    expect(output).toMatch(/Tests:? +1 failed\W+2 passed/);
    expect(output).toContain('this test leaked 1 resource');
  });

  test('stops the run when its hooks are silent', async () => {
    const { output, exitCode } = await runNewer('setup', { isBroken: true });
    expect(output).toMatch(/cannot watch \w+ 99\.0\.0: its hooks do not work/);
    expect(exitCode).toBe(1);
  });
});

test('a Vitest that is bundled under another version number, as in Vite+, is watched', async () => {
  const root = createProject({ files: { ...FILES, ...configWithEntry('vitest') } });
  const args = copyVitest(root, { version: '0.1.24', bundledVersions: { vitest: versionOf('vitest') } });
  const { output } = await runNode(args, { cwd: root });
  expect(output).toMatch(/Tests +1 failed\W+2 passed/);
  expect(output).toContain('this test leaked 1 resource');
});
