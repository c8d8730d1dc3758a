// The programs that some suites run. Without one, its suites are skipped, which CI counts as a failure.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/pack.js';
import { noteLack } from './skips.js';

/** Where scripts/install-tools.js puts those that the machine lacks. */
export const TOOLS = path.join(ROOT, '.tmp', 'tools');

/** The package of each program that the script can install. actionlint hands the scripts of a workflow to shellcheck. */
export const PACKAGES = { mongod: 'mongodb=8', actionlint: 'actionlint=1.7', shellcheck: 'shellcheck=0.11' };

/** The program's file, on PATH or else among the installed tools. */
export function findTool(name) {
  const folders = [...(process.env.PATH?.split(path.delimiter) ?? []), path.join(TOOLS, 'bin')];
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  return folders.map((folder) => path.resolve(folder, file)).find((candidate) => fs.existsSync(candidate));
}

/** The same, for a suite that is skipped without it. */
export function needingTool(name) {
  const file = findTool(name);
  const otherWay = name in PACKAGES ? ', or run `node scripts/install-tools.js`, which needs micromamba' : '';
  if (!file) noteLack(`${name}. Put it on PATH${otherWay}.`);
  return file;
}
