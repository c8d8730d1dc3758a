// How a soak run and its agents talk, with no port: lines of JSON, appended to files in a folder that only the user can
// read. Each agent reads the one file of questions, and writes its answers to a file named after its process id.
import { readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { LineCounts, LineDescription } from '../../src/core/census.js';
import type { SoakSample, Vitals } from './types.js';

/** Holds an `Invitation` as JSON. */
export const AGENT_VARIABLE = 'LEAKPROOF_SOAK';
export const QUESTIONS_FILE = 'questions';
export const ANSWERS_ENDING = '.answers';
export const POLL_MS = 25;

export interface Invitation {
  directory: string;
  /** The process that runs the soak. */
  pid: number;
  /** Those of the URLs. */
  ports: number[];
}

export interface Reading extends LineCounts {
  vitals: Vitals;
  /** The part of the heap that V8 fills and empties as it compiles. */
  codeBytes: number;
  pool: SoakSample['pool'];
}

export interface Agent {
  /** Ends the start. Processes that start later get no agent. */
  begin(): void;
  isServing(): boolean;
  countOpen(): number;
  sample(): Reading;
  describe(lines: string[]): Record<string, LineDescription>;
  markHeap(): Promise<void>;
  /** What holds the objects that have been made since `markHeap`. */
  findHolders(isBesideResources: boolean): Promise<{ path: string; bytes: number }[]>;
}

export interface Question {
  id: number;
  method: keyof Agent;
  args: unknown[];
  /** Those that are to answer. */
  pids: number[];
}

export interface Answer {
  id: number;
  value?: unknown;
  error?: string;
}

/** Gives a function that returns the messages that have been appended to the file since its last call. */
export function tail<Message>(fd: number): () => Message[] {
  const chunk = Buffer.alloc(16 * 1024);
  const decoder = new StringDecoder();
  let unfinished = '';
  return () => {
    for (let size; (size = readSync(fd, chunk)) > 0;) unfinished += decoder.write(chunk.subarray(0, size));
    const lines = unfinished.split('\n');
    unfinished = lines.pop()!;
    return lines.map((line) => JSON.parse(line) as Message);
  };
}
