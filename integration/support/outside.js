// Projects outside the checkout, which find nothing of the repository's node_modules.
import { exec } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { userEnvironment } from './project.js';

export const shell = (command, cwd) => promisify(exec)(command, { cwd, env: { ...userEnvironment(), NO_COLOR: '1' } });

export function folderOutside() {
  const folder = fs.mkdtempSync(path.join(fs.realpathSync(os.tmpdir()), 'leakproof-install-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}
