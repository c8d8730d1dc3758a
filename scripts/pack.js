// Tests, the demo and the benchmarks all use the package as a user gets it: packed, and unpacked into node_modules.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));

/**
 * Builds and packs leakproof, and unpacks it into `.tmp/<name>/node_modules`. Projects below that folder find the
 * package there, and everything else in the repository's own node_modules, unless `packages` names other versions.
 */
export function prepareWorkspace(name, packages = []) {
  const workspace = path.join(ROOT, '.tmp', name);
  fs.mkdirSync(workspace, { recursive: true });
  // For jsdom tests Vite serves only what lies in the project, or in a folder above it that declares workspaces.
  fs.writeFileSync(path.join(workspace, 'package.json'), '{ "private": true, "workspaces": [] }\n');
  if (packages.length > 0) {
    execSync(`npm install --no-save --ignore-scripts --legacy-peer-deps ${packages.join(' ')}`, {
      cwd: workspace,
      stdio: 'pipe',
    });
  }

  const packed = execSync(`npm pack --silent --pack-destination .tmp/${name}`, { cwd: ROOT, encoding: 'utf8' });
  const tarball = path.join(workspace, packed.trim().split('\n').at(-1));
  const installed = path.join(workspace, 'node_modules', 'leakproof');
  fs.rmSync(installed, { recursive: true, force: true });
  fs.mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
  return { workspace, tarball };
}
