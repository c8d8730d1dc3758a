// Tests, the demo and the benchmarks all use the package as a user gets it: packed, and unpacked into node_modules.
// Run as a script, it only packs.
import { execFileSync, execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
export const FIXTURES = path.join(ROOT, 'fixtures');
const PACKED = path.join(ROOT, '.tmp', 'packed');
/** All else counts as a source, so that a new folder cannot leave an old package in use. */
const NOT_SOURCES = /^(\..*|bench|dist|fixtures|integration|node_modules)$/;

/** A hash of the names and contents of these files, and of all below these folders. */
function fingerprint(names) {
  const hash = createHash('sha1');
  const add = (file) => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats?.isFile()) hash.update(`${file}\0`).update(fs.readFileSync(file));
    else if (stats?.isDirectory()) for (const name of fs.readdirSync(file).sort()) add(path.join(file, name));
  };
  for (const name of names.toSorted()) add(path.join(ROOT, name));
  return hash.digest('hex');
}

/** Builds and packs leakproof, unless neither a source nor dist/ has changed since. Returns the tarball's path. */
export function pack() {
  const sources = fingerprint(fs.readdirSync(ROOT).filter((name) => !NOT_SOURCES.test(name)));
  const currentTarball = () =>
    path.join(PACKED, `leakproof-${sources.slice(0, 8)}${fingerprint(['dist']).slice(0, 8)}.tgz`);
  if (!fs.existsSync(currentTarball())) {
    fs.rmSync(PACKED, { recursive: true, force: true });
    fs.mkdirSync(PACKED, { recursive: true });
    const output = execSync('npm pack --silent --pack-destination .tmp/packed', { cwd: ROOT, encoding: 'utf8' });
    fs.renameSync(path.join(PACKED, output.trim().split('\n').at(-1)), currentTarball());
  }
  return currentTarball();
}

export function unpackInto(workspace, tarball) {
  const installed = path.join(workspace, 'node_modules', 'leakproof');
  fs.rmSync(installed, { recursive: true, force: true });
  fs.mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
}

/**
 * Unpacks leakproof into `fixtures/.tmp/<name>/node_modules`. Projects below that folder find the package there, the
 * libraries in the fixtures' node_modules and the runners in the root's, unless `packages` names other versions.
 */
export function prepareWorkspace(name, packages = []) {
  const workspace = path.join(FIXTURES, '.tmp', name);
  fs.mkdirSync(workspace, { recursive: true });
  // For jsdom tests Vite serves only what lies in the project, or in a folder above it that declares workspaces.
  fs.writeFileSync(path.join(workspace, 'package.json'), '{ "private": true, "workspaces": [] }\n');
  if (packages.length > 0) {
    execSync(`npm install --no-save --ignore-scripts --no-audit --no-fund --legacy-peer-deps ${packages.join(' ')}`, {
      cwd: workspace,
      stdio: 'pipe',
    });
  }

  // A copy, which stays when a source changes and another run packs anew.
  const tarball = path.join(workspace, 'leakproof.tgz');
  fs.copyFileSync(pack(), tarball);
  unpackInto(workspace, tarball);
  return { workspace, tarball };
}

if (process.argv[1] === import.meta.filename) pack();
