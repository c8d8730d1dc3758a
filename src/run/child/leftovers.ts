// Which of the things that a child's requests leave are leaks. Nothing here closes or takes back anything.
import { hasTrait, type Kind } from '../../core/kinds.js';
import { DEFAULT_SETTINGS, type Waits } from '../../core/options.js';
import { callSiteOf } from '../../core/origin.js';
import { isClosed, type Entry } from '../../core/scope.js';
import { workInFlight } from '../../host/async/work-in-flight.js';
import { isSuspect } from '../../judge/settling/suspects.js';
import type { Parent } from './parent.js';
import type { Request } from './requests.js';

/** A server may open one or two of anything at their first use, and keep them. */
const FEWEST_REQUESTS = 3;
/** A server has good reasons to keep more and more of the others: timeouts, uploads, jobs and a library's sockets. */
const MAY_PILE_UP: Kind[] = [
  'pool',
  'client',
  'subscription',
  'descriptor',
  'watcher',
  'listener',
  'request',
  'tracked',
];

interface Leftover {
  entry: Entry;
  request: Request;
  /** All from its line. Absent for what is borrowed, of which one is a leak. */
  alike: Set<Leftover> | undefined;
  idleMs: number;
  busyMs: number;
  /** `kept` is no leak as things stand. */
  state: 'suspect' | 'kept' | 'reported';
}

export const isBorrowed = ({ kind }: Entry): boolean => hasTrait(kind, 'starves') || kind === 'session';

/** A connection that listens is held for the server's life, as a client is. */
function isListening({ resource }: Entry, request: Request): boolean {
  const loan = resource.loan?.();
  return !!loan && [...request.open].some((each) => each.kind === 'subscription' && each.resource.loan?.() === loan);
}

const mayPileUp = (entry: Entry): boolean =>
  isSuspect(entry, DEFAULT_SETTINGS) &&
  entry.origin.userFrames.length > 0 &&
  (MAY_PILE_UP.includes(entry.kind) ||
    entry.form === 'interval' ||
    (entry.kind === 'socket' && entry.openedBy === 'project'));

const lineOf = ({ kind, origin }: Entry): string => [kind, ...origin.userFrames.slice(0, 2).map(callSiteOf)].join();

const areTooMany = (alike: Iterable<Leftover>): boolean =>
  new Set(Array.from(alike, ({ request }) => request)).size >= FEWEST_REQUESTS;

export class Leftovers {
  readonly #all = new Map<Entry, Leftover>();
  readonly #byLine = new Map<string, Set<Leftover>>();

  constructor(
    private readonly parent: Parent,
    private readonly waits: Waits,
  ) {}

  /** Whether a further look may have news for the parent. */
  get needsReview(): boolean {
    return [...this.#all.values()].some(({ state }) => state !== 'kept');
  }

  /** For all that a request has opened, once that has ended. */
  consider(entries: Entry[], request: Request): void {
    for (const { resource } of entries)
      // The server has kept that pool or client for further requests.
      if (resource.lender?.owner !== request) this.#drop(resource.lender && this.#all.get(resource.lender));
    const open = entries.filter((entry) => !isClosed(entry) && !this.#all.has(entry));
    for (const entry of entries) if (isClosed(entry)) this.parent.excuse(entry);
    for (const entry of request.open) if (isClosed(entry)) request.open.delete(entry);
    for (const entry of open) request.open.add(entry);
    for (const entry of open) {
      if (isBorrowed(entry) && !isListening(entry, request)) this.#add(entry, request);
      else if (isBorrowed(entry) || mayPileUp(entry)) this.#add(entry, request, lineOf(entry));
    }
  }

  /** With a `line`, it is a leak only among several from there. */
  #add(entry: Entry, request: Request, line?: string): void {
    const alike = line === undefined ? undefined : (this.#byLine.get(line) ?? new Set<Leftover>());
    const leftover: Leftover = { entry, request, alike, idleMs: 0, busyMs: 0, state: 'suspect' };
    this.#all.set(entry, leftover);
    if (alike) this.#byLine.set(line!, alike.add(leftover));
    if (!alike || areTooMany(alike)) this.parent.suspect(entry, request.arrival);
  }

  #drop(leftover: Leftover | undefined): void {
    if (!leftover) return;
    this.#all.delete(leftover.entry);
    leftover.alike?.delete(leftover);
    this.parent.excuse(leftover.entry);
  }

  /** `ms` have passed since the last call. */
  review(ms: number): void {
    const atWork = new Map<Request, boolean>();
    for (const leftover of this.#all.values()) {
      const { entry, request, alike, state } = leftover;
      const status = entry.resource.status();
      // A connection that other requests use too is the server's own.
      if (status === 'closed' || entry.resource.loan?.()?.isShared) this.#drop(leftover);
      else if (status === 'dormant') this.#keep(leftover);
      else if (state === 'suspect' || (state === 'kept' && !alike)) {
        if (!atWork.has(request)) atWork.set(request, this.#isAtWork(request));
        this.#settle(leftover, ms, atWork.get(request)!);
      }
    }
  }

  /** A server may go on after its response, and release what it holds when that is done. */
  #isAtWork({ open }: Request): boolean {
    const isUnderWay = ({ resource }: Entry): boolean =>
      resource.status() === 'busy' ||
      (resource.status() === 'idle' && (resource.durationMs ?? Infinity) <= this.waits.busy);
    return workInFlight.list().length > 0 || [...open].some(isUnderWay);
  }

  #keep(leftover: Leftover): void {
    leftover.state = 'kept';
    this.parent.excuse(leftover.entry);
  }

  #settle(leftover: Leftover, ms: number, isAtWork: boolean): void {
    const { entry, alike } = leftover;
    leftover.state = 'suspect';
    const isOverdue = leftover.busyMs >= this.waits.busy;
    // No test waits any longer for a statement, but nor is it a leak.
    if (isOverdue && !alike && (entry.resource.status() === 'busy' || entry.form === 'unanswered'))
      return this.parent.excuse(entry);
    if (isAtWork && !isOverdue) return void Object.assign(leftover, { busyMs: leftover.busyMs + ms, idleMs: 0 });
    // Only what has stayed for a while is worth a question to the database.
    if (leftover.idleMs > this.waits.idle / 4) entry.resource.suspect?.();
    if ((leftover.idleMs += ms) <= this.waits.idle) return;

    leftover.state = 'kept';
    const settled = [...(alike ?? [leftover])].filter(({ state }) => state !== 'suspect');
    if (alike && !areTooMany(settled)) return this.#keep(leftover);
    for (const each of settled.filter(({ state }) => state === 'kept')) {
      each.state = 'reported';
      // From now on, closing its connection does not count as ending it.
      each.entry.resource.outlastTest?.();
      this.parent.report(each.entry, each.request.arrival);
    }
  }
}
