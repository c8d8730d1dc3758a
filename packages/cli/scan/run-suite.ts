import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { killTree } from '../../../src/platform/processes/kill-tree.js';
import type { Runner } from './choose-runner.js';

export type Outcome = 'passed' | 'failed' | 'interrupted';

const LAUNCHER = path.join(import.meta.dirname, 'scan-launcher.js');
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** For a runner that does not end on a signal, because the code under test listens for it or blocks the loop. */
const GRACE_MS = 5000;

export async function runSuite({ name, folder, bin }: Runner, args: string[], reportDir: string): Promise<Outcome> {
  const env = { ...process.env, LEAKPROOF: 'warn', LEAKPROOF_REPORT_DIR: reportDir, LEAKPROOF_QUIET: '1' };
  const child = spawn(process.execPath, [...process.execArgv, LAUNCHER, name, folder, bin, ...args], {
    env,
    stdio: 'inherit',
  });
  let deadline: NodeJS.Timeout | undefined;
  // These stay for the ending too: npx passes on a Ctrl-C that the terminal has already sent here.
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (deadline) return;
      deadline = setTimeout(() => killTree(child), GRACE_MS).unref();
      // On Windows the console has told the runner too, and kill() would end it at once, or throw for SIGHUP.
      if (process.platform !== 'win32') child.kill(signal);
    });
  }
  const [exitCode, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
  clearTimeout(deadline);
  if (deadline || signal === 'SIGINT') return 'interrupted';
  return exitCode === 0 ? 'passed' : 'failed';
}
