import { execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { listMembers } from './workspace-members.js';

const FOLDERS = `apps/web apps/web/inner apps/.hidden apps/node_modules/dep libs/a1 libs/b2 libs/old libs/old/kept
  libs/a1/test/b .config/tool a.b axb`.split(/\s+/);

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'members-'));
afterAll(() => fs.rmSync(root, { recursive: true }));
for (const [index, folder] of FOLDERS.entries()) {
  fs.mkdirSync(path.join(root, folder), { recursive: true });
  fs.writeFileSync(path.join(root, folder, 'package.json'), JSON.stringify({ name: `p${index}`, folder }));
}

test.each([
  '{apps,libs}/* !libs/old',
  './apps/*/ /libs/[a-b]?',
  'apps/** .config/*',
  'libs/** !libs/old/**',
  'libs/** !libs/old/** libs/old/kept',
  '!libs/old libs/*',
  'libs/!(old) apps/@(web|none)',
  '** !**/inner !!apps/.hidden',
  'libs/{a..c}{1..2}',
  'libs/** !**/test/** a.b',
  '{libs,apps}/* !libs/[!a]*',
])('the packages of %s are those that npm finds', { timeout: 60_000 }, (patterns) => {
  fs.writeFileSync(path.join(root, 'package.json'), JSON.stringify({ workspaces: patterns.split(' ') }));
  const byNpm = JSON.parse(execSync('npm pkg get name folder --workspaces --json', { cwd: root, encoding: 'utf8' }));
  const folders = Object.values(byNpm).map(({ folder }) => folder);
  expect(listMembers(root)).toEqual(folders.sort());
});

test('for pnpm an exclusion holds wherever it stands', () => {
  const file = path.join(root, 'pnpm-workspace.yaml');
  fs.writeFileSync(file, "packages: ['!libs/old/**', 'libs/old/kept', 'apps/*']");
  onTestFinished(() => fs.rmSync(file));
  expect(listMembers(root)).toEqual(['apps/web']);
});
