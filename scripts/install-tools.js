// Installs the programs that the tests need and the machine lacks, from conda-forge into .tmp/tools.
// Arguments name the only ones to install.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findTool, PACKAGES, TOOLS } from '../integration/support/tools.js';

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PACKAGES);
const unknown = wanted.find((program) => !Object.hasOwn(PACKAGES, program));
if (unknown) {
  console.error(`It cannot install '${unknown}', only ${Object.keys(PACKAGES).join(', ')}.`);
  process.exit(2);
}

const listMissing = () => wanted.filter((program) => !findTool(program));

function install(programs) {
  const verb = fs.existsSync(path.join(TOOLS, 'conda-meta')) ? 'install' : 'create';
  const packages = programs.map((program) => PACKAGES[program]);
  console.log(`Installing ${packages.join(', ')} from conda-forge into .tmp/tools.`);
  const args = [verb, '-qy', '-p', TOOLS, '--override-channels', '-c', 'conda-forge', ...packages];
  return spawnSync('micromamba', args, { stdio: 'inherit' });
}

const missing = listMissing();
if (missing.length > 0) {
  const { error, status } = install(missing);
  if (status !== 0 || listMissing().length > 0) {
    const reason = error?.code === 'ENOENT' ? 'is not on PATH. Install it and run this again' : 'failed. Fix that';
    console.error(`micromamba ${reason}, or put these programs on PATH yourself: ${missing.join(', ')}.`);
    process.exitCode = 1;
  }
}
