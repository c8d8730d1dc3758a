// Signs that code is still at work, and may be about to release a suspect.
import { onCallback, onInit } from '../platform/async/hooks.js';

/** Jobs of the thread pool that can take long, and that Node does not list among its active requests. */
export const CRYPTO_JOBS = ['PBKDF2REQUEST', 'SCRYPTREQUEST', 'KEYPAIRGENREQUEST', 'RANDOMPRIMEREQUEST'];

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
