// The runner's own process under `leakproof faults`. It runs round after round, so that global setup and the
// transforming of files are paid for once.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { FAULTS_VARIABLE, PLAN_FILE, type Plan } from '../../../src/core/faults-run.js';

/** Is given the only files to run, or nothing in the round that lists the steps. Tells whether that has failed. */
type RunRound = (files: Set<string> | undefined) => Promise<boolean>;

export type RunRounds = (runRound: RunRound) => Promise<void>;

function readFiles(folder: string): Set<string> | undefined {
  const file = path.join(folder, PLAN_FILE);
  if (!existsSync(file)) return undefined;
  return new Set((JSON.parse(readFileSync(file, 'utf8')) as Plan).paths.map(({ test }) => test.file));
}

/** Undefined under `scan`. */
export function joinFaults(): RunRounds | undefined {
  const folder = process.env[FAULTS_VARIABLE];
  if (!folder || !process.send) return undefined;
  const send = process.send.bind(process);
  // Code that runs in this process must not take it for a child of its own.
  delete process.send;
  return async (runRound) => {
    for (let hasMore = true; hasMore;) {
      send({ hasFailed: await runRound(readFiles(folder)) });
      [hasMore] = (await once(process, 'message')) as [boolean];
    }
  };
}
