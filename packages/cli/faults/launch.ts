// What the launcher needs to know of a round of `leakproof faults`.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { FAULTS_VARIABLE, PLAN_FILE, type Plan } from '../../../src/core/faults-run.js';

export interface Launch {
  /** The only ones to run. They are of the right shard already. Undefined in the round that lists the steps. */
  files: string[] | undefined;
}

/** Undefined under `scan`. */
export function readLaunch(): Launch | undefined {
  const folder = process.env[FAULTS_VARIABLE];
  if (!folder) return undefined;
  const file = path.join(folder, PLAN_FILE);
  const plan = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Plan) : undefined;
  return { files: plan && [...new Set(plan.paths.map(({ test }) => test.file))] };
}
