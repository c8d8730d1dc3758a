// Installs the packages of each folder that is named, unless they are already there and as new as its lockfile.
// The root has the tools and the runners, and fixtures/ the libraries that the tests use. The default is both.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const modified = (...parts) => fs.statSync(path.join(...parts), { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const cwd of process.argv.length > 2 ? process.argv.slice(2) : ['.', 'fixtures']) {
  if (modified(cwd, 'node_modules/.package-lock.json') < modified(cwd, 'package-lock.json'))
    execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd, stdio: 'inherit' });
}
