// The run's side of the talk with its agents.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { sleep } from '../../src/host/built-ins/unmocked.js';
import { isAlive } from '../../src/host/processes/alive.js';
import { preloading } from '../../src/host/processes/node-command.js';
import { Inconclusive } from './inconclusive.js';
import { AGENT_VARIABLE, ANSWERS_ENDING, POLL_MS, QUESTIONS_FILE, tail } from './protocol.js';
import type { Agent, Answer, Invitation, Question } from './protocol.js';

const ANSWER_SECONDS = 30;
/** A snapshot of a large heap is slow. */
const SNAPSHOT_SECONDS = 300;

type Result<Method extends keyof Agent> = Awaited<ReturnType<Agent[Method]>>;

export class Agents {
  readonly #directory = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-soak-'));
  readonly #questions = path.join(this.#directory, QUESTIONS_FILE);
  readonly #readers = new Map<number, { fd: number; read: () => Answer[] }>();
  /** The processes that are measured. */
  #pids: number[] = [];
  #lastId = 0;

  constructor(private readonly signal: AbortSignal) {
    fs.writeFileSync(this.#questions, '');
  }

  /** The environment in which a Node process loads the agent. */
  invite(env: NodeJS.ProcessEnv, ports: number[]): NodeJS.ProcessEnv {
    const invitation: Invitation = { directory: this.#directory, pid: process.pid, ports };
    return {
      ...env,
      NODE_OPTIONS: preloading(path.join(import.meta.dirname, 'soak-agent.cjs'), env.NODE_OPTIONS),
      [AGENT_VARIABLE]: JSON.stringify(invitation),
    };
  }

  /** The processes that have loaded the agent and still run. */
  list(): number[] {
    const names = fs.readdirSync(this.#directory).filter((name) => name.endsWith(ANSWERS_ENDING));
    return names.map((name) => Number.parseInt(name, 10)).filter(isAlive);
  }

  /** From now on, only these are asked. */
  choose(pids: number[]): void {
    this.#pids = pids;
  }

  /** Resolves to the answers of the chosen processes, in their order. */
  async ask<Method extends keyof Agent>(method: Method, ...args: Parameters<Agent[Method]>): Promise<Result<Method>[]> {
    const question: Question = { id: (this.#lastId += 1), method, args, pids: this.#pids };
    fs.appendFileSync(this.#questions, `${JSON.stringify(question)}\n`);
    const seconds = method === 'markHeap' || method === 'findHolders' ? SNAPSHOT_SECONDS : ANSWER_SECONDS;
    const answers = await Promise.all(this.#pids.map((pid) => this.#awaitAnswer(pid, question.id, seconds)));
    return answers as Result<Method>[];
  }

  async #awaitAnswer(pid: number, id: number, seconds: number): Promise<unknown> {
    for (let waited = 0; waited < seconds * 1000; waited += POLL_MS) {
      await sleep(POLL_MS);
      this.signal.throwIfAborted();
      const answer = this.#readerOf(pid)().find((given) => given.id === id);
      if (answer?.error !== undefined) throw new Inconclusive(`The server could not be measured: ${answer.error}`);
      if (answer) return answer.value;
      if (!isAlive(pid)) throw new Inconclusive('A process of the server died during the run.');
    }
    throw new Inconclusive(`The server's event loop did not turn for ${seconds} s.`);
  }

  #readerOf(pid: number): () => Answer[] {
    if (!this.#readers.has(pid)) {
      const fd = fs.openSync(path.join(this.#directory, pid + ANSWERS_ENDING), 'r');
      this.#readers.set(pid, { fd, read: tail<Answer>(fd) });
    }
    return this.#readers.get(pid)!.read;
  }

  close(): void {
    for (const { fd } of this.#readers.values()) fs.closeSync(fd);
    // On Windows a server that has just been killed may still have these files open.
    fs.rmSync(this.#directory, { recursive: true, force: true, maxRetries: 5 });
  }
}
