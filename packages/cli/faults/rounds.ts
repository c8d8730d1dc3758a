// Runs a suite once, and hears what its test files tell.
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import {
  EVENTS_ENDING,
  FAULTS_VARIABLE,
  PLAN_FILE,
  type FaultsEvent,
  type Plan,
} from '../../../src/core/faults-run.js';
import { joinArguments } from '../scan/runner-arguments.js';
import type { Launcher, Outcome } from '../scan/run-suites.js';
import type { Suite } from '../scan/suites.js';

const PROGRESS_MS = 5000;

export interface RoundResult {
  outcome: Outcome;
  /** Those of one test file are in order. */
  events: FaultsEvent[];
  /** What the runner printed. */
  output: string;
}

/** A line that is still being written has no end yet. */
const readEvents = (folder: string): FaultsEvent[] =>
  readdirSync(folder)
    .filter((name) => name.endsWith(EVENTS_ENDING))
    .flatMap((name) => readFileSync(path.join(folder, name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line) as FaultsEvent);

/** Without a plan, it lists the steps. */
export async function runRound(
  launcher: Launcher,
  suite: Suite,
  plan: Plan | undefined,
  onProgress: (events: FaultsEvent[]) => void,
): Promise<RoundResult> {
  const folder = mkdtempSync(path.join(tmpdir(), 'leakproof-faults-'));
  const log = path.join(folder, 'output.log');
  const output = openSync(log, 'w');
  const progress = setInterval(() => onProgress(readEvents(folder)), PROGRESS_MS);
  try {
    if (plan) writeFileSync(path.join(folder, PLAN_FILE), JSON.stringify(plan));
    // The configured reporters may write files.
    const args = suite.runner.name === 'vitest' ? joinArguments('vitest', suite.args, ['--reporter=dot']) : suite.args;
    const variables = { [FAULTS_VARIABLE]: folder, LEAKPROOF_REPORT_DIR: folder };
    const outcome = await launcher.run({ ...suite, args }, variables, output);
    return { outcome, events: readEvents(folder), output: readFileSync(log, 'utf8') };
  } finally {
    clearInterval(progress);
    closeSync(output);
    rmSync(folder, { recursive: true, force: true });
  }
}
