// Gets another version of Node than the one that is running.
import { execSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './pack.js';

export const NEWEST_NODE = 26;

/** conda-forge's build where micromamba is at hand, and otherwise one for Linux from npm. */
export function installNode(major) {
  const prefix = path.join(ROOT, '.tmp', `node-${major}`);
  const [fromConda, fromNpm] = ['bin/node', 'node_modules/node/bin/node'].map((file) => path.join(prefix, file));
  const find = () => [fromConda, fromNpm].find(fs.existsSync);
  if (!find())
    spawnSync(
      'micromamba',
      ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', `nodejs=${major}`],
      { stdio: 'inherit' },
    );
  if (!find())
    execSync(`npm install --no-save --no-bin-links --prefix "${prefix}" node@npm:node-linux-${process.arch}@${major}`, {
      stdio: 'inherit',
    });
  return find();
}
