import fs from 'node:fs';
import path from 'node:path';
import { inject } from 'vitest';
import { runNode } from './project.js';

export const cliPath = () => path.join(inject('workspace'), 'node_modules/leakproof/dist/cli.js');

/** Runs the packed command line. */
export const leakproof = (cwd, args, env) => runNode([cliPath(), ...args], { cwd, env });

export const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), 'utf8'));

export const recordsIn = (root, dir) => fs.readdirSync(path.join(root, dir)).map((name) => readJson(root, dir, name));
