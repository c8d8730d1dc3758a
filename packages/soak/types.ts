import type { Kind } from '../../src/core/kinds.js';
import type { Source } from '../../src/core/record.js';

export interface SoakOptions {
  /** Starts the server: a line for the shell, or a program and its arguments. */
  command: string | readonly string[];
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Where the load goes. With `workload`, it only tells when the server is up. */
  url?: string | readonly string[];
  /** Called `rate` times a second in place of requests to `url`. A rejection counts as a failed request. */
  workload?: (call: { index: number; signal: AbortSignal }) => unknown;
  /** Default `GET`. */
  method?: string;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** Statuses of 400 and above that count as success. */
  expectStatus?: readonly number[];
  /** The share of requests that are aborted half-way, from 0 (the default) to 1. */
  abortShare?: number;
  /** Requests per second. Default 100. */
  rate?: number;
  /** The most requests in flight at once. Default 10. */
  connections?: number;
  /** Default 10. */
  warmupSeconds?: number;
  /** Default 60. */
  durationSeconds?: number;
  /** The longest wait, after the load, for resources to come back. Default 5. */
  drainSeconds?: number;
  /** The longest wait for the server's first answer. Default 30. */
  startSeconds?: number;
  /** Growth that fails if it does not come back, whatever the trend. Defaults: 10, 20 and 50. */
  limits?: { descriptors?: number; connectionsPercent?: number; heapPercent?: number };
  /** Kinds that are not judged. */
  ignore?: readonly Kind[];
  /** Lets the load go to an address that is not loopback. */
  allowRemote?: boolean;
  /** Files for the report, each ending in `.json`, `.html` or `.txt`. */
  output?: string | readonly string[];
  /** Stops the server, and resolves with the partial report. */
  signal?: AbortSignal;
  onSample?: (sample: SoakSample) => void;
}

/** What can be read of any process, with no detector in it. */
export interface Vitals {
  heapBytes: number;
  bufferBytes: number;
  rssBytes: number;
  /** All but sockets. Null where the system has no list of them. */
  descriptors: number | null;
  sockets: number | null;
  /** Those that hold the process open. */
  timers: number;
  childProcesses: number;
  /** Time spent collecting since the sample before, forced collections aside. */
  pauseMs: number;
  longestPauseMs: number;
}

/** The server after a full collection. Its processes are summed. */
export interface SoakSample extends Vitals {
  /** Since the server's first answer. */
  seconds: number;
  /** `baseline` and `drained` are taken with no load, after the warm-up and at the end. */
  phase: 'warmup' | 'baseline' | 'load' | 'drained';
  /** Those added under load to emitters and event targets that outlive a request. */
  listeners: number;
  pool: { total: number; idle: number; waiting: number };
  /** So far, the warm-up included. */
  requests: number;
  errors: number;
}

export interface SoakFinding {
  kind: Kind;
  /** Such as `pg clients +2.1 per 1,000 requests, src/orders.ts:41`. */
  summary: string;
  description: string;
  /** The id of its rule. A report that an earlier release wrote has none. */
  rule?: string;
  /** What did not come back: bytes for the heap, and otherwise a count. */
  growth: number;
  perThousandRequests: number;
  /** As `file:line:column`. */
  location?: string;
  source?: Source;
  library?: string;
  /** For the heap: what has piled up, and the path that holds it. One holder to a line. */
  heldBy?: string;
  fix: string;
}

export interface SoakReport {
  format: 'leakproof-soak';
  formatVersion: 1;
  /** True only when `verdict` is `sound`. */
  passed: boolean;
  verdict: 'sound' | 'leaks' | 'inconclusive';
  /** Why it could not tell. */
  reason?: string;
  findings: SoakFinding[];
  /** Of the measured load, without the warm-up. */
  totals: { seconds: number; requests: number; errors: number; aborted: number; longestPauseMs: number };
  /** The load before the measured one. Absent when there was none. */
  warmup?: { seconds: number; requests: number; errors: number; aborted: number };
  series: SoakSample[];
}

export interface MonitorOptions {
  /** Called when a limit is crossed, and not again until the reading has been back under it. */
  onAlert: (alert: MonitorAlert) => unknown;
  /** Default 5. */
  intervalSeconds?: number;
  /** How much history is kept and judged. Default 600. */
  windowSeconds?: number;
  /** Defaults: 20, 80, 200 and 5. */
  limits?: { floorPercent?: number; heapPercent?: number; pauseMs?: number; collectingPercent?: number };
}

export interface MonitorSample extends Vitals {
  /** Since the monitor started. */
  seconds: number;
  /** The heap just after a full collection, if there was one since the sample before. */
  floorBytes: number | null;
}

export interface MonitorAlert {
  type: 'rising-floor' | 'heap-near-limit' | 'long-pause' | 'time-collecting';
  message: string;
  /** In the unit of the limit: milliseconds for a pause, and otherwise percent. */
  value: number;
  limit: number;
  sample: MonitorSample;
}

export interface Monitor extends Disposable {
  /** The samples of the window, oldest first. */
  history(): MonitorSample[];
  stop(): void;
}
