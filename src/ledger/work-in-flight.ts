// Signs that code is still at work, and may be about to release a suspect.
import { onCallback, onInit } from '../platform/async/hooks.js';
import { activeRequests } from '../platform/private-fields.js';

/** Jobs of the thread pool that can take long, and that Node does not list among its active requests. */
const CRYPTO_JOBS = ['PBKDF2REQUEST', 'SCRYPTREQUEST', 'KEYPAIRGENREQUEST', 'RANDOMPRIMEREQUEST'];

/** The async types of what `list` gives, apart from sockets' own. */
export const REQUEST_TYPES = ['FSREQCALLBACK', 'FSREQPROMISE', 'GETADDRINFOREQWRAP', 'ZLIB', ...CRYPTO_JOBS];

/** A handle has its input in `buffer` while the thread pool works on it. */
type Compressor = { buffer?: unknown };

const LATEST_COMPRESSORS = 16;

export class WorkInFlight {
  readonly #cryptoJobs = new Set<object>();
  #compressors: WeakRef<Compressor>[] = [];

  followThreadPool(): void {
    onInit('ZLIB', (handle) => {
      this.#compressors = [...this.#compressors.slice(1 - LATEST_COMPRESSORS), new WeakRef(handle)];
    });
    for (const type of CRYPTO_JOBS) onInit(type, (job) => this.#followCryptoJob(job));
  }

  #followCryptoJob(job: object): void {
    this.#cryptoJobs.add(job);
    onCallback(job, () => this.#cryptoJobs.delete(job));
    // A synchronous job never gets a callback.
    void Promise.resolve().then(() => 'ondone' in job || this.#cryptoJobs.delete(job));
  }

  list(): object[] {
    const compressors = this.#compressors.flatMap((reference) => reference.deref() ?? []);
    return [...this.#cryptoJobs, ...compressors.filter(({ buffer }) => buffer), ...activeRequests()];
  }
}
