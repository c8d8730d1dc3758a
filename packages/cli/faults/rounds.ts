// Starts a suite's runner, has it run round after round, and hears what its test files tell.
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
import type { Suite } from '../scan/suite.js';

const PROGRESS_MS = 5000;

export interface RoundResult {
  outcome: Outcome;
  /** Those of one test file are in order. */
  events: FaultsEvent[];
  /** What the runner has printed. */
  readOutput(): string;
}

export interface Director {
  /** Undefined for the round that lists the steps. */
  readonly plan: Plan | undefined;
  showProgress(events: FaultsEvent[]): void;
  /** Tells whether this runner is to go on, with the next `plan`. */
  endRound(result: RoundResult): boolean;
}

const eventFilesIn = (folder: string): string[] =>
  readdirSync(folder).flatMap((name) => (name.endsWith(EVENTS_ENDING) ? path.join(folder, name) : []));

/** A line that is still being written has no end yet. */
const readEvents = (folder: string): FaultsEvent[] =>
  eventFilesIn(folder)
    .flatMap((file) => readFileSync(file, 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line) as FaultsEvent);

/** Vitest sets its reporters and its coverage up before the launcher can change them, and both write files. */
function argumentsOf({ runner, host, args }: Suite): string[] {
  if (runner.name !== 'vitest') return args;
  if (host)
    return [...args.slice(0, 2), ...joinArguments('ng', args.slice(2), ['--reporters=dot', '--coverage=false'])];
  const others = args.filter((word) => !/^--coverage(=|$)/.test(word));
  return joinArguments('vitest', others, ['--reporter=dot', '--coverage.enabled=false']);
}

export async function runRounds(launcher: Launcher, suite: Suite, director: Director): Promise<Outcome> {
  const folder = mkdtempSync(path.join(tmpdir(), 'leakproof-faults-'));
  const log = path.join(folder, 'output.log');
  const output = openSync(log, 'w');
  const progress = setInterval(() => director.showProgress(readEvents(folder)), PROGRESS_MS);
  let isInRound = true;

  function beginRound(): void {
    for (const file of eventFilesIn(folder)) rmSync(file);
    if (director.plan) writeFileSync(path.join(folder, PLAN_FILE), JSON.stringify(director.plan));
  }
  const endRound = (outcome: Outcome): boolean =>
    director.endRound({ outcome, events: readEvents(folder), readOutput: () => readFileSync(log, 'utf8') });

  function answer(message: unknown): boolean {
    isInRound = endRound((message as { hasFailed: boolean }).hasFailed ? 'failed' : 'passed');
    if (isInRound) beginRound();
    return isInRound;
  }

  try {
    beginRound();
    const variables = { [FAULTS_VARIABLE]: folder, LEAKPROOF_REPORT_DIR: folder };
    const outcome = await launcher.run({ ...suite, args: argumentsOf(suite) }, variables, { output, answer });
    if (isInRound) endRound(outcome);
    return outcome;
  } finally {
    clearInterval(progress);
    closeSync(output);
    rmSync(folder, { recursive: true, force: true });
  }
}
