import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { packagePathOf, workspacePatternsIn } from './workspace.js';

function folderWith(files) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'workspace-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(root, name), text);
  return root;
}

test.each([
  'packages:\n  - apps/*\n  - "!apps/old"\n',
  "\ufeff# ours\r\ncatalog:\r\n  a: 1\r\npackages: # all\r\n- './apps/*/' # these\r\n\r\n  # not\r\n- '!./apps/old'\r\nonly:\r\n- b",
  'packages: [apps/*,\n  "!apps/old"]',
])('reads the packages of pnpm from %j', (yaml) => {
  expect(workspacePatternsIn(folderWith({ 'pnpm-workspace.yaml': yaml }))).toEqual(['apps/*', '!apps/old']);
});

test('a pattern of pnpm may have brackets of its own', () => {
  const root = folderWith({ 'pnpm-workspace.yaml': `packages: ['apps/[a-m]*', "{x,y}/*"]` });
  expect(workspacePatternsIn(root)).toEqual(['apps/[a-m]*', '{x,y}/*']);
});

test.each(['libs/ui-kit', './libs/*/', '**', '{apps,libs}/ui-*', 'libs/[t-v]i-kit', 'libs/@(ui|db)-kit'])(
  'a package that is listed as %s is known by its place',
  (pattern) => {
    const workspace = folderWith({ 'package.json': JSON.stringify({ workspaces: [pattern] }) });
    expect(packagePathOf(path.join(workspace, 'libs/ui-kit'))).toBe('libs/ui-kit');
  },
);

test('a package is known by its place in its workspace, or else in its repository', () => {
  const workspace = folderWith({ 'package.json': '{ "workspaces": ["apps/*"] }', '.git': '' });
  const repository = folderWith({ '.git': '' });
  expect(packagePathOf(path.join(workspace, 'apps/web'))).toBe('apps/web');
  expect(packagePathOf(path.join(workspace, 'examples/web'))).toBeUndefined();
  expect(packagePathOf(path.join(repository, 'api'))).toBe('api');
  expect(packagePathOf(repository)).toBeUndefined();
});
