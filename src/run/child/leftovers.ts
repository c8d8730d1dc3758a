// Which of the things that a child's requests leave are leaks. Nothing here closes or takes back anything.
import { hasTrait, type Kind } from '../../core/kinds.js';
import type { Ledger } from '../../core/ledger.js';
import { DEFAULT_SETTINGS, type Waits } from '../../core/options.js';
import { callSiteOf } from '../../core/origin.js';
import { isClosed, type Entry } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { sleepLightly } from '../../host/built-ins/unmocked.js';
import { maskText } from '../../host/secrets/mask.js';
import { SourceMaps } from '../../host/stacks/source-maps.js';
import type { Message, RemoteFrame } from '../../detectors/children/protocol.js';
import { isSuspect } from '../../judge/settling/suspects.js';
import { Request } from './requests.js';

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
const LONGEST_PAUSE_MS = 25;

interface Leftover {
  entry: Entry;
  request: Request;
  id: number;
  /** The others from its line. Absent for what is borrowed, of which one is a leak. */
  alike: Set<Leftover> | undefined;
  idleMs: number;
  busyMs: number;
  state: 'suspect' | 'kept' | 'reported';
  /** The parent has heard of it. */
  isTold: boolean;
}

const isBorrowed = ({ kind }: Entry): boolean => hasTrait(kind, 'starves') || kind === 'session';

const mayPileUp = (entry: Entry): boolean =>
  isSuspect(entry, DEFAULT_SETTINGS) &&
  entry.origin.userFrames.length > 0 &&
  (MAY_PILE_UP.includes(entry.kind) ||
    entry.form === 'interval' ||
    (entry.kind === 'socket' && entry.openedBy === 'project'));

const lineOf = ({ kind, origin }: Entry): string => [kind, ...origin.userFrames.slice(0, 2).map(callSiteOf)].join();

const countRequests = (leftovers: Leftover[]): number => new Set(leftovers.map(({ request }) => request)).size;

const framesOf = ({ origin }: Entry, maps: SourceMaps): RemoteFrame[] =>
  origin.frames.map((frame) => {
    const { file, site } = frame;
    const compiled = { file, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 };
    return { ...(frame.source === 'user' ? maps.locate(frame) : compiled), name: site.getFunctionName() };
  });

export class Leftovers {
  readonly #all = new Map<Entry, Leftover>();
  readonly #byLine = new Map<string, Set<Leftover>>();
  /** Opened after their request had ended. They are looked at once they are whole. */
  #late: Entry[] = [];
  readonly #maps = new SourceMaps();
  #lastId = 0;
  #pauseMs: number | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly waits: Waits,
    private readonly send: (message: Message) => void,
  ) {
    ledger.onLate = (entry) => {
      if (isBorrowed(entry)) this.#add(entry, undefined);
      else this.#late.push(entry);
      this.#hurry();
    };
  }

  endRequest(request: Request): void {
    const entries = [...request.entries];
    // A connection that listens is held for the server's life, as a client is.
    const listening = entries.flatMap((each) => (each.kind === 'subscription' && each.resource.loan?.()) || []);
    for (const entry of entries) {
      const { lender } = entry.resource;
      // The server has kept that pool or client for further requests.
      if (lender && lender.owner !== request) this.#drop(this.#all.get(lender));
      if (!isClosed(entry))
        this.#consider(entry, isBorrowed(entry) && !listening.some((loan) => loan === entry.resource.loan?.()));
    }
    this.ledger.forget(entries);
    this.review(0);
    this.#hurry();
  }

  #consider(entry: Entry, isOneTooMany: boolean): void {
    if (isOneTooMany) return this.#add(entry, undefined);
    if (!isBorrowed(entry) && !mayPileUp(entry)) return;
    const line = lineOf(entry);
    if (!this.#byLine.has(line)) this.#byLine.set(line, new Set());
    this.#add(entry, this.#byLine.get(line));
  }

  #add(entry: Entry, alike: Set<Leftover> | undefined): void {
    const request = entry.owner.test;
    if (!(request instanceof Request) || this.#all.has(entry)) return;
    const id = (this.#lastId += 1);
    const leftover: Leftover = { entry, request, id, alike, idleMs: 0, busyMs: 0, state: 'suspect', isTold: false };
    this.#all.set(entry, leftover);
    alike?.add(leftover);
    leftover.isTold = alike ? countRequests([...alike]) >= FEWEST_REQUESTS : true;
    if (leftover.isTold) this.send({ type: 'suspect', id, arrival: request.arrival });
  }

  #drop(leftover: Leftover | undefined): void {
    if (!leftover) return;
    this.#all.delete(leftover.entry);
    leftover.alike?.delete(leftover);
    this.#excuse(leftover);
  }

  #excuse(leftover: Leftover): void {
    if (leftover.isTold) this.send({ type: 'gone', id: leftover.id });
    leftover.isTold = false;
  }

  #hurry(): void {
    const isPolling = this.#pauseMs !== undefined;
    this.#pauseMs = 1;
    if (!isPolling) void context.unowned(() => this.#poll());
  }

  /** Its pauses do not hold the process open. */
  async #poll(): Promise<void> {
    while (this.#late.length > 0 || [...this.#all.values()].some(({ state }) => state !== 'kept')) {
      const ms = this.#pauseMs!;
      this.#pauseMs = Math.min(LONGEST_PAUSE_MS, ms * 2);
      await sleepLightly(ms);
      const late = this.#late.splice(0);
      for (const entry of late) if (!isClosed(entry)) this.#consider(entry, false);
      this.ledger.forget(late);
      this.review(ms);
    }
    this.#pauseMs = undefined;
  }

  /** Called after each pause, and as the process exits. */
  review(ms: number): void {
    for (const leftover of this.#all.values()) {
      const { resource } = leftover.entry;
      const status = resource.status();
      // A connection that other requests use too is the server's own.
      if (status === 'closed' || resource.loan?.()?.isShared) this.#drop(leftover);
      else if (status === 'dormant') this.#excuse(Object.assign(leftover, { state: 'kept' }));
      else if (leftover.state === 'suspect' || (leftover.state === 'kept' && !leftover.alike))
        this.#settle(leftover, ms);
    }
  }

  #settle(leftover: Leftover, ms: number): void {
    const { resource } = leftover.entry;
    leftover.state = 'suspect';
    // Only what has stayed for a while is worth a question to the server.
    if (leftover.idleMs > this.waits.idle / 2) resource.suspect?.();
    const isBusy = [...this.#all.values()].some(
      ({ request, entry }) => request === leftover.request && entry.resource.status() === 'busy',
    );
    if (isBusy && leftover.busyMs < this.waits.busy) leftover.busyMs += ms;
    else leftover.idleMs += ms;
    if (leftover.idleMs <= this.waits.idle) return;

    leftover.state = 'kept';
    const settled = [...(leftover.alike ?? [leftover])].filter(({ state }) => state !== 'suspect');
    if (leftover.alike && countRequests(settled) < FEWEST_REQUESTS) return this.#excuse(leftover);
    for (const each of settled) if (each.state === 'kept') this.#report(each);
  }

  #report(leftover: Leftover): void {
    const { entry, id, request } = leftover;
    Object.assign(leftover, { state: 'reported', isTold: true });
    // From now on, closing its connection does not count as ending it.
    entry.resource.outlastTest?.();
    // The child may have secrets that its parent lacks.
    const words = { description: maskText(entry.description), fix: entry.fix, form: entry.form };
    const frames = framesOf(entry, this.#maps);
    this.send({ type: 'left', id, arrival: request.arrival, kind: entry.kind, words, frames });
  }
}
