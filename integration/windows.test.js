// What Windows does differently, played by stand-ins.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { cliPath } from './support/cli.js';
import { createProject, runNode } from './support/project.js';

test('a file that a reader has open for a moment is replaced all the same', async () => {
  const busy = `
    const fs = require('node:fs');
    const { renameSync } = fs;
    let refusals = 2;
    fs.renameSync = (...args) => {
      if (refusals-- > 0) throw Object.assign(new Error('in use'), { code: 'EPERM' });
      renameSync(...args);
    };
    Object.defineProperty(process, 'platform', { value: 'win32' });`;
  const cwd = createProject({ files: { 'busy.cjs': busy, 'out.json': 'old' } });
  const records = path.join(ROOT, 'fixtures/stored/records-1');
  const { output } = await runNode(
    ['--require', './busy.cjs', cliPath(), 'report', records, '--format', 'json', '--output', 'out.json'],
    { cwd },
  );
  expect(output).not.toContain('Cannot write');
  expect(fs.readFileSync(path.join(cwd, 'out.json'), 'utf8')).toContain('polling.test.js');
});

test('a project in the temporary directory is known by another spelling of its path', async () => {
  const script = `
    const fs = require('node:fs');
    const path = require('node:path');
    const alias = path.join(__dirname, '../../SHORT~1');
    fs.symlinkSync(path.dirname(__dirname), alias, 'junction');
    process.env.TMPDIR = process.env.TEMP = alias;
    process.cwd = () => path.join(alias, 'project');
    const write = (file) => require('leakproof').findLeaks(() => fs.writeFileSync(path.resolve(file), ''));
    // What a module writes as it loads is never a finding.
    setImmediate(async () => console.log((await write('output.txt')).length + ',' + (await write('../stray.txt')).length));`;
  const root = createProject({
    files: { 'long name/project/main.cjs': script, 'long name/project/package.json': '{}' },
  });
  const { output } = await runNode(['main.cjs'], { cwd: path.join(root, 'long name/project') });
  expect(output.trim()).toBe('0,1');
});
