// The process under test, and all that it starts.
import type { ChildProcess } from 'node:child_process';
import spawn from 'cross-spawn';
import { killTree, signal } from '../../src/host/processes/kill-tree.js';
import { maskForeignOutput } from '../../src/host/secrets/foreign.js';
import { sleep } from '../../src/host/built-ins/unmocked.js';
import { listFamily } from './process-tree.js';

const GRACE_MS = 3000;
const POLL_MS = 50;
const KEPT_CHARACTERS = 8000;
const SHOWN_LINES = 20;
const IS_WINDOWS = process.platform === 'win32';

interface Launch {
  command: string | readonly string[];
  cwd: string | undefined;
  env: NodeJS.ProcessEnv;
  /** Values that must not be repeated from the server's output, beside the known secrets. */
  secrets: string[];
}

export class Server {
  readonly #child: ChildProcess;
  readonly #secrets: string[];
  #errorOutput = '';
  /** How the command ended, once it has. */
  ending: string | undefined;

  constructor({ command, cwd, env, secrets }: Launch, onEnd: () => void) {
    const [program, ...args] = [command].flat();
    this.#secrets = secrets;
    // In a group of its own, so that Ctrl-C reaches this process alone.
    this.#child = spawn(program!, args, {
      cwd,
      env,
      shell: typeof command === 'string',
      detached: !IS_WINDOWS,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.#child.stderr!.setEncoding('utf8').on('data', (text: string) => {
      const output = this.#errorOutput + text;
      // From the start of a line, since half a secret would not be recognised.
      this.#errorOutput = output.length > KEPT_CHARACTERS ? output.slice(-KEPT_CHARACTERS).replace(/^.*/, '') : output;
    });
    const end = (how: string): void => {
      this.ending ??= how;
      onEnd();
    };
    this.#child.on('error', ({ code }: NodeJS.ErrnoException) => end(`could not be started (${code})`));
    this.#child.on('exit', (code, cause) => end(cause ? `was ended by ${cause}` : `exited with code ${code}`));
  }

  /** The end of its error output, as a paragraph to add to a message. */
  get lastWords(): string {
    const lines = maskForeignOutput(this.#errorOutput, this.#secrets).split(/\r?\n/);
    const shown = lines.filter((line) => line.trim() !== '').slice(-SHOWN_LINES);
    return shown.length === 0 ? '' : `\nIts last error output:\n${shown.map((line) => `  ${line}`).join('\n')}`;
  }

  async stop(knownPids: number[]): Promise<void> {
    const { pid } = this.#child;
    if (pid !== undefined && !IS_WINDOWS) {
      let family = listFamily(pid, knownPids);
      for (const name of ['SIGTERM', 'SIGKILL'] as const) {
        for (const member of family) signal(member, name);
        for (let waited = 0; family.length > 0 && waited < GRACE_MS; waited += POLL_MS) {
          await sleep(POLL_MS);
          family = listFamily(pid, family);
        }
      }
    }
    // Windows has no gentler way, and a system may refuse to list its processes.
    killTree(this.#child);
    this.#child.stderr!.destroy();
  }
}
