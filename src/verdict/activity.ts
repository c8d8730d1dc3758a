// Signs that code is still at work, and may be about to release a suspect.
import { isMainThread } from 'node:worker_threads';
import { onCallback, onInit } from '../ledger/hooks.js';

/** Jobs of the thread pool that can take long, and that Node does not list among its active requests. */
export const CRYPTO_JOBS = ['PBKDF2REQUEST', 'SCRYPTREQUEST', 'KEYPAIRGENREQUEST', 'RANDOMPRIMEREQUEST'];

/** More than V8's helper threads take between two polls, as a rule. */
const LEAST_POOL_MS = 4;

const cryptoJobs = new Set<{ ondone?: unknown }>();
let verdictsSettling = 0;

/** A handle has its input in `buffer` while the thread pool works on it. */
type Compressor = { buffer?: unknown };

const LATEST_COMPRESSORS = 16;
let compressors: WeakRef<Compressor>[] = [];

const compressorsAtWork = (): object[] =>
  compressors.flatMap((reference) => reference.deref() ?? []).filter(({ buffer }) => buffer);

export function followThreadPoolJobs(): void {
  onInit('ZLIB', (handle) => (compressors = [...compressors.slice(1 - LATEST_COMPRESSORS), new WeakRef(handle)]));
  const follow = (job: object): void => {
    cryptoJobs.add(job);
    onCallback(job, () => cryptoJobs.delete(job));
    // A synchronous job never gets a callback.
    void Promise.resolve().then(() => 'ondone' in job || cryptoJobs.delete(job));
  };
  for (const type of CRYPTO_JOBS) onInit(type, follow);
}

/** File operations, look-ups, connects and writes that Node has yet to finish. */
const activeRequests = (): object[] => (process as { _getActiveRequests?(): object[] })._getActiveRequests?.() ?? [];

export const workInFlight = (): object[] => [...cryptoJobs, ...compressorsAtWork(), ...activeRequests()];

const readCpu = process.cpuUsage.bind(process);

/** At least what threads other than this one have computed. The time that this one was not idle is taken off. */
function otherThreadsMs(): number {
  const { user, system } = readCpu();
  return (user + system) / 1000 - process.getBuiltinModule('node:perf_hooks').performance.eventLoopUtilization().active;
}

/**
 * Node does not list the jobs of native addons, such as bcrypt's. They show as CPU time.
 * Each call of the result tells whether there was some since the last.
 */
export function watchThreadPool(): () => boolean {
  // The time of a runner's other worker threads would count too.
  if (!isMainThread) return () => false;
  let last = otherThreadsMs();
  return () => {
    const before = last;
    last = otherThreadsMs();
    return last - before > LEAST_POOL_MS;
  };
}

/** Probes can afford more detail while a verdict waits. */
export const isSettling = (): boolean => verdictsSettling > 0;

export async function whileSettling(wait: () => Promise<void>): Promise<void> {
  verdictsSettling += 1;
  try {
    await wait();
  } finally {
    verdictsSettling -= 1;
  }
}
