import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { killTree } from '../../../src/host/processes/kill-tree.js';
import { printable } from '../../../src/core/printable.js';
import { parseRecord } from '../report/parse.js';
import { takeFilesRun } from './files-run.js';
import { isRecord } from './record-folder.js';
import type { Suite } from './suite.js';

export type Outcome = 'passed' | 'failed' | 'interrupted';

const LAUNCHER = path.join(import.meta.dirname, 'scan-launcher.js');
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** For a runner that does not end on a signal, because the code under test listens for it or blocks the loop. */
const GRACE_MS = 5000;

export function announce({ name, runner, host, ignoresScript }: Suite, activity: string): void {
  const program = host ? `${host.command} on ${runner.title}` : runner.title;
  if (name !== undefined) console.error(printable(`leakproof: ${activity} ${name} with ${program}`));
  if (ignoresScript)
    console.error(`leakproof: ${program} starts without the arguments and variables of the test script.`);
}

/** For a runner that is asked for one round after another. */
export interface Conversation {
  /** A descriptor for all that it prints. */
  output: number;
  answer(message: unknown): boolean;
}

/** Runs one suite at a time, and passes Ctrl-C on to it. */
export class Launcher {
  #child: ChildProcess | undefined;
  #deadline: NodeJS.Timeout | undefined;

  constructor() {
    // These stay for the ending too: npx passes on a Ctrl-C that the terminal has already sent here.
    for (const signal of SIGNALS) process.on(signal, () => this.#interrupt(signal));
  }

  async run(suite: Suite, own: NodeJS.ProcessEnv, conversation?: Conversation): Promise<Outcome> {
    const { directory, runner, host, variables, nodeArgs, args } = suite;
    const env = { ...process.env, ...variables, LEAKPROOF: 'warn', LEAKPROOF_QUIET: '1', ...own };
    const { bin } = host ?? runner;
    const command = [...process.execArgv, ...nodeArgs, LAUNCHER, runner.name, runner.folder, bin, ...args];
    const stdio: StdioOptions = conversation ? ['ignore', conversation.output, conversation.output, 'ipc'] : 'inherit';
    const child = (this.#child = spawn(process.execPath, command, { cwd: directory, env, stdio }));
    child.on('message', (message) => child.send(!this.#deadline && conversation!.answer(message), () => {}));
    const [exitCode, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
    this.#child = undefined;
    clearTimeout(this.#deadline);
    if (this.#deadline || signal === 'SIGINT') return 'interrupted';
    return exitCode === 0 ? 'passed' : 'failed';
  }

  #interrupt(signal: NodeJS.Signals): void {
    if (this.#deadline || !this.#child) return;
    this.#deadline = setTimeout(killTree, GRACE_MS, this.#child).unref();
    // On Windows the console has told the runner too, and kill() would end it at once, or throw for SIGHUP.
    if (process.platform !== 'win32') this.#child.kill(signal);
  }
}

export interface SuiteResult {
  suite: Suite;
  outcome: Outcome;
  /** The files in which a test has run. */
  filesRun: number;
  filesWatched: number;
}

function isOfTestFile(file: string): boolean {
  const parsed = parseRecord(readFileSync(file, 'utf8'));
  return 'record' in parsed && !parsed.record.isMainProcess && parsed.record.tests.length > 0;
}

/** Runs one after another, and gives the result of each that was started. */
export async function runSuites(suites: Suite[], reportDir: string): Promise<SuiteResult[]> {
  const launcher = new Launcher();
  const results: SuiteResult[] = [];
  for (const suite of suites) {
    announce(suite, 'scanning');
    const earlier = new Set(readdirSync(reportDir));
    const outcome = await launcher.run(suite, { LEAKPROOF_REPORT_DIR: reportDir });
    const own = readdirSync(reportDir).filter((name) => isRecord(name) && !earlier.has(name));
    const filesWatched = own.filter((name) => isOfTestFile(path.join(reportDir, name))).length;
    results.push({ suite, outcome, filesRun: takeFilesRun(reportDir), filesWatched });
    if (outcome === 'interrupted') break;
  }
  return results;
}
