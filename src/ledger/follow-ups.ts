// A poller has no timeout set while it does its work, so a look in that gap sees nothing. The work is followed instead.
import type { Socket } from 'node:net';
import { currentOwner } from './owners.js';
import type { Description, Entry, Resource } from './entry.js';
import type { Scope } from './scope.js';
import { isAwaitingReply } from './shared-io.js';
import { isPartOfClient } from './parts.js';
import { isOver, isSetByNode } from '../probes/node/timer-origins.js';
import { CRYPTO_JOBS, isSettling, workInFlight } from './work-in-flight.js';
import { isOpenedByRunner } from './openers.js';

/** The async types of what `workInFlight` lists, apart from sockets' own. */
export const REQUEST_TYPES = ['FSREQCALLBACK', 'FSREQPROMISE', 'GETADDRINFOREQWRAP', 'ZLIB', ...CRYPTO_JOBS];

const spentTimer = (description: Description): Resource => ({
  kind: 'timer',
  status: () => 'closed',
  describe: () => description,
});

/** The work that an owner has begun since one of its timeouts fired. */
export class Gap {
  /** Its timeout fired while a verdict was waiting. */
  isWatched = false;
  /** How many timeouts were followed by work. */
  rounds = 0;
  #isFresh = true;
  #requests: WeakSet<object> | undefined;
  #socket: Socket | undefined;
  #immediate: NodeJS.Immediate | undefined;

  /** The timeout that the work followed. */
  constructor(public timeout: Entry) {}

  get owner(): Scope {
    return this.timeout.owner;
  }

  get isAtWork(): boolean {
    if (this.#socket && !this.#socket.destroyed && isAwaitingReply(this.#socket)) return true;
    if (this.#immediate && !isOver(this.#immediate)) return true;
    const requests = this.#requests;
    return requests !== undefined && workInFlight().some((request) => requests.has(request));
  }

  noteTimeout(timeout: Entry): void {
    // Another timer, such as the runner's, may fire in the middle of a poller's work.
    if (!this.isAtWork) this.timeout = timeout;
    this.#isFresh = true;
    this.isWatched ||= isSettling();
  }

  noteRequest(request: object): void {
    (this.#requests ??= new WeakSet()).add(request);
    this.#countRound();
  }

  noteWrite(socket: Socket): void {
    this.#socket = socket;
    this.#countRound();
  }

  /** Drivers gather their writes in one. */
  noteImmediate(immediate: NodeJS.Immediate): void {
    this.#immediate = immediate;
    this.#countRound();
  }

  /** Keeps what says whose timeout it was, and nothing that leads to a callback. */
  letGo(): void {
    const description = this.timeout.resource.describe();
    this.timeout = { ...this.timeout, resource: spentTimer(description) };
    if (this.#immediate && isOver(this.#immediate)) this.#immediate = undefined;
    if (this.#socket?.destroyed) this.#socket = undefined;
  }

  #countRound(): void {
    if (this.#isFresh) this.rounds += 1;
    this.#isFresh = false;
  }
}

const gaps = new Map<Scope, Gap>();

const isExcused = ({ origin }: Entry): boolean =>
  isOpenedByRunner(origin) || isSetByNode(origin) || isPartOfClient(origin);

export function beginGap(timeout: Entry): void {
  if (timeout.owner.root.hasEnded) return;
  if (!gaps.has(timeout.owner)) gaps.set(timeout.owner, new Gap(timeout));
  gaps.get(timeout.owner)!.noteTimeout(timeout);
}

/** The gap of the scope that is at work. */
export function currentGap(): Gap | undefined {
  const owner = gaps.size > 0 ? currentOwner() : undefined;
  return owner && gaps.get(owner);
}

export const gapsAtWork = (isOwner: (owner: Scope) => boolean): Gap[] =>
  [...gaps.values()].filter((gap) => isOwner(gap.owner) && gap.isAtWork && !isExcused(gap.timeout));

/** For a verdict on a scope that has just ended. Work that it began before then is left to the end of the file. */
export const watchedGaps = (scope: Scope): Gap[] =>
  gapsAtWork((owner) => owner === scope).filter(({ isWatched }) => isWatched);

/** A gap holds a socket and a callback, and with them a file's sandbox. */
export function forgetGaps(): void {
  gaps.clear();
}

export function forgetEndedGaps(): void {
  if (gaps.size === 0) return;
  for (const [owner, gap] of gaps) if (!gap.isAtWork) gaps.delete(owner);
}

export function letGapsGo(): void {
  forgetEndedGaps();
  for (const gap of gaps.values()) gap.letGo();
}
