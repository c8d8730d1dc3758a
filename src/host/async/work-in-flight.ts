// Signs that code is still at work. It may be about to release a suspect, or to outlive its file.
import type { Origin } from '../../core/origin.js';
import { listFacts } from '../../core/package-roles.js';
import type { Description } from '../../core/resource.js';
import type { Scope } from '../../core/scope.js';
import { activeRequests, ownerOfHandle } from '../built-ins/private-fields.js';
import { onCallback, onInit } from './hooks.js';

/** By their async types. A password's hash starts with random bytes, for its salt. */
export const CRYPTO_JOBS = [
  ...['PBKDF2REQUEST', 'SCRYPTREQUEST', 'ARGON2REQUEST', 'KEYPAIRGENREQUEST', 'RANDOMPRIMEREQUEST'],
  ...['HASHREQUEST', 'DERIVEBITSREQUEST', 'RANDOMBYTESREQUEST'],
];
export const ADDON_JOBS = listFacts('asyncJobs').flat();
export const FILE_REQUESTS = ['FSREQCALLBACK', 'FSREQPROMISE'];
export const LOOK_UPS = ['GETADDRINFOREQWRAP', 'GETNAMEINFOREQWRAP', 'QUERYWRAP'];

/** The async types of what `list` gives, apart from sockets' own. */
export const REQUEST_TYPES = [...FILE_REQUESTS, ...LOOK_UPS, 'ZLIB', ...CRYPTO_JOBS, ...ADDON_JOBS];

/** A handle has its input in `buffer` while the thread pool works on it. */
type Compressor = { buffer?: unknown };

/** A stream keeps its input while nobody reads it. Only gzip() and its like, which take a callback, never stall. */
const takesCallback = (compressor: object): boolean => 'cb' in Object(ownerOfHandle(compressor));

const LATEST_COMPRESSORS = 16;

export interface Start {
  owner: Scope;
  origin: Origin;
  words: Description;
}

/** Work that is no request of Node's. */
interface Task extends Start {
  isDone(): boolean;
}

class WorkInFlight {
  /** Those that Node does not list among its active requests. */
  readonly #jobs = new Set<object>();
  #compressors: WeakRef<Compressor>[] = [];
  readonly #ignored = new WeakSet<object>();
  #starts = new WeakMap<object, Start>();
  #tasks: Task[] = [];
  #lastFinished: Start | undefined;

  followCompressors(): void {
    onInit('ZLIB', (handle) => {
      this.#compressors = [...this.#compressors.slice(1 - LATEST_COMPRESSORS), new WeakRef(handle)];
    });
  }

  /** For a job that is sure to get a callback. */
  followJob(job: object): void {
    this.#jobs.add(job);
    onCallback(job, this.#finish);
  }

  readonly #finish = (request: object): void => {
    this.#jobs.delete(request);
    this.#lastFinished = this.#starts.get(request);
    // Node lists a request until its callback has returned, and the file can end within that.
    this.#starts.delete(request);
  };

  list(isCounted: (compressor: object) => boolean = () => true): object[] {
    const compressors = this.#compressors.flatMap((reference) => reference.deref() ?? []);
    const all = [...this.#jobs, ...compressors.filter((each) => each.buffer && isCounted(each)), ...activeRequests()];
    return all.filter((each) => !this.#ignored.has(each));
  }

  /** For the work of a finished file's poller, which would make every later verdict wait. */
  ignore(request: object): void {
    this.#ignored.add(request);
  }

  /** The request whose callback ran last. What is started next may be its next step. */
  get lastFinished(): Start | undefined {
    return this.#lastFinished;
  }

  noteStart(request: object, start: Start): void {
    this.#starts.set(request, start);
    onCallback(request, this.#finish);
  }

  /** A compressor gets a callback for each piece of its output. */
  noteCompressing(compressor: object, start: Start): void {
    this.#starts.set(compressor, start);
  }

  noteTask(task: Task): void {
    this.#tasks.push(task);
  }

  listUnfinished(): Start[] {
    this.dropFinished();
    return [...this.list(takesCallback).flatMap((request) => this.#starts.get(request) ?? []), ...this.#tasks];
  }

  /** A stack holds the objects of its frames. */
  dropFinished(): void {
    this.#lastFinished = undefined;
    if (this.#tasks.length > 0) this.#tasks = this.#tasks.filter((task) => !task.isDone());
  }

  forgetStarts(): void {
    this.#starts = new WeakMap();
    this.#tasks = [];
    this.#lastFinished = undefined;
  }
}

export const workInFlight = new WorkInFlight();
