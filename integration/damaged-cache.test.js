// Whatever is kept in node_modules/.cache may come back damaged from a CI cache.
import fs from 'node:fs';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { createProject, runIn, RUNNERS, writeConfig } from './support/project.js';
import { LEAKY } from './support/whole-run.js';

/** V8 checks this much by itself. */
const HEADER = 64;

const DAMAGES = {
  overwritten: (bytes) => bytes.fill(0xa5, bytes.length >> 2),
  'one bit': (bytes) => bytes.fill(bytes[bytes.length >> 1] ^ 1, bytes.length >> 1, (bytes.length >> 1) + 1),
  'one value throughout': (bytes) => bytes.map((byte, index) => (index > HEADER && byte === 10 ? 13 : byte)),
  'cut short': (bytes) => bytes.subarray(0, bytes.length >> 1),
  empty: () => '',
};

test.each(RUNNERS)('under %s, damaged code is not run, and is replaced', async (runner) => {
  const root = createProject({ files: { 'a.test.js': LEAKY } });
  // A copy of its own, since other tests share the workspace's cache.
  const installed = (project) => path.join(project, 'node_modules/leakproof');
  fs.cpSync(installed(inject('workspace')), installed(root), { recursive: true });
  writeConfig(root, runner);
  async function expectUsualRun(when) {
    fs.rmSync(path.join(root, 'report.json'), { force: true });
    const { tests, output } = await runIn(root, runner);
    expect(tests.polls?.message, `${when}\n${output}`).toContain('interval, every 1000 ms');
  }

  await expectUsualRun('with no cache');
  const folder = path.join(root, 'node_modules/.cache/leakproof');
  const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
  // A file is replaced by a rename, which gives it another inode.
  const inodes = () => files.map((file) => fs.statSync(file).ino);
  const intact = inodes();
  expect(intact).not.toEqual([]);
  await expectUsualRun('intact');
  expect(inodes()).toEqual(intact);

  for (const [name, damage] of Object.entries(DAMAGES)) {
    for (const file of files) fs.writeFileSync(file, damage(fs.readFileSync(file)));
    const damaged = inodes();
    await expectUsualRun(name);
    for (const [index, inode] of inodes().entries()) expect(inode, name).not.toBe(damaged[index]);
  }

  for (const name of ['leakproof', 'leakproof-runs']) {
    fs.rmSync(path.join(folder, '..', name), { recursive: true, force: true });
    fs.writeFileSync(path.join(folder, '..', name), '');
  }
  await expectUsualRun('with a file in place of the folder');
});
