import fs from 'node:fs';
import path from 'node:path';
import { inject } from 'vitest';
import { runNode } from './project.js';

export const cliPath = () => path.join(inject('workspace'), 'node_modules/leakproof/dist/cli.js');

/** Runs the packed command line. */
export const leakproof = (cwd, args, env) => runNode([cliPath(), ...args], { cwd, env });

export const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), 'utf8'));

export const recordsIn = (root, dir) => fs.readdirSync(path.join(root, dir)).map((name) => readJson(root, dir, name));

/** The commands that an output tells its reader to run, on lines of their own or in backticks. */
export const commandsIn = (output) =>
  [...output.matchAll(/(?:^ +|`)((?:npx |yarn |leakproof |node \S*cli\.js'? )[^`\n]+)/gm)].map(([, line]) => line);

/** In a shell, as a reader would. npx is kept from the registry. */
export function runAsPrinted(cwd, command) {
  const script = `process.exitCode = child_process.spawnSync(process.argv[1], { shell: true, stdio: 'inherit' }).status`;
  return runNode(['-e', script, command], { cwd, env: { npm_config_offline: 'true', npm_config_yes: 'false' } });
}
