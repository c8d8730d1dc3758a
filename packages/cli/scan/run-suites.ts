import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { killTree } from '../../../src/host/processes/kill-tree.js';
import { printable } from '../../../src/core/printable.js';
import type { Suite } from './suites.js';

export type Outcome = 'passed' | 'failed' | 'interrupted';

const LAUNCHER = path.join(import.meta.dirname, 'scan-launcher.js');
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** For a runner that does not end on a signal, because the code under test listens for it or blocks the loop. */
const GRACE_MS = 5000;

function start(
  { name, directory, runner, variables, nodeArgs, args, ignoresScript }: Suite,
  reportDir: string,
): ChildProcess {
  if (name !== undefined) console.error(printable(`leakproof: scanning ${name} with ${runner.title}`));
  if (ignoresScript)
    console.error(`leakproof: ${runner.title} starts without the arguments and variables of the test script.`);
  const env = {
    ...process.env,
    ...variables,
    LEAKPROOF: 'warn',
    LEAKPROOF_REPORT_DIR: reportDir,
    LEAKPROOF_QUIET: '1',
  };
  const command = [...process.execArgv, ...nodeArgs, LAUNCHER, runner.name, runner.folder, runner.bin, ...args];
  return spawn(process.execPath, command, { cwd: directory, env, stdio: 'inherit' });
}

/** Runs one after another, and gives the outcome of each that was started. */
export async function runSuites(suites: Suite[], reportDir: string): Promise<Outcome[]> {
  let child: ChildProcess | undefined;
  let deadline: NodeJS.Timeout | undefined;
  // These stay for the ending too: npx passes on a Ctrl-C that the terminal has already sent here.
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (deadline || !child) return;
      deadline = setTimeout(killTree, GRACE_MS, child).unref();
      // On Windows the console has told the runner too, and kill() would end it at once, or throw for SIGHUP.
      if (process.platform !== 'win32') child.kill(signal);
    });
  }
  const outcomes: Outcome[] = [];
  for (const suite of suites) {
    child = start(suite, reportDir);
    const [exitCode, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
    child = undefined;
    clearTimeout(deadline);
    if (deadline || signal === 'SIGINT') return [...outcomes, 'interrupted'];
    outcomes.push(exitCode === 0 ? 'passed' : 'failed');
  }
  return outcomes;
}
