// How the agent in a child process tells of what it finds, with no port: it appends lines of JSON to a file of its own,
// in a folder that only the user can read. So what it has said can still be read once it has been killed.
import type { Kind } from '../../core/kinds.js';
import type { Waits } from '../../core/options.js';
import type { Description } from '../../core/resource.js';

/** Holds an `Invitation` as JSON. */
export const AGENT_VARIABLE = 'LEAKPROOF_CHILD';
/** The folder of global setup's children, for the test files. */
export const RUN_VARIABLE = 'LEAKPROOF_RUN_CHILDREN';

export interface Invitation {
  /** The start of the log's path. The agent adds a dot and its process id. */
  log: string;
  waits: Waits;
}

/** Tells who sent a request. */
export interface Arrival {
  /** The client's. */
  port: number | undefined;
  /** By `now`. */
  at: number;
}

export interface RemoteFrame {
  file: string;
  line: number;
  column: number;
  name: string | null;
}

export type Message =
  /** It was open when its request ended, and is given time to close. */
  | { type: 'suspect'; id: number; arrival: Arrival }
  | { type: 'left'; id: number; arrival: Arrival; kind: Kind; words: Description; frames: RemoteFrame[] }
  | { type: 'gone'; id: number }
  | { type: 'disabled'; name: string; kind: Kind; cause: string };

/** Fake timers replace it. */
const { bigint: readClock } = process.hrtime;

/** In milliseconds, on a clock that all processes of a machine share. */
export const now = (): number => Number(readClock()) / 1e6;
