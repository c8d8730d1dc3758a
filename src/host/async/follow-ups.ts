// A poller has no timeout set while it does its work, so a look just then sees nothing. The work is followed instead.
import type { Socket } from 'node:net';
import type { Description } from '../../core/resource.js';
import type { Entry, Resource, Scope } from '../../core/scope.js';
import { isSpent } from '../built-ins/private-fields.js';
import { ownership } from './ownership.js';
import { sharedIo } from './shared-io.js';
import { isSettling } from './waiting.js';
import { workInFlight } from './work-in-flight.js';

const spentTimer = (description: Description): Resource => ({
  kind: 'timer',
  status: () => 'closed',
  describe: () => description,
});

/** The work that an owner has begun since one of its timeouts fired. */
export class FollowUp {
  /** Its timeout fired while a verdict was waiting. */
  isWatched = false;
  /** How many timeouts were followed by work. */
  rounds = 0;
  #isFresh = true;
  #requests: WeakSet<object> | undefined;
  #socket: Socket | undefined;
  #immediate: NodeJS.Immediate | undefined;

  constructor(
    /** The timeout that the work followed. */
    public timeout: Entry,
  ) {}

  get owner(): Scope {
    return this.timeout.owner;
  }

  get isAtWork(): boolean {
    if (this.#socket && !this.#socket.destroyed && sharedIo.isAwaitingReply(this.#socket)) return true;
    if (this.#immediate && !isSpent(this.#immediate)) return true;
    const requests = this.#requests;
    return requests !== undefined && workInFlight.list().some((request) => requests.has(request));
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
  dropCallbacks(): void {
    const description = this.timeout.resource.describe();
    this.timeout = this.timeout.with({ resource: spentTimer(description) });
    if (this.#immediate && isSpent(this.#immediate)) this.#immediate = undefined;
    if (this.#socket?.destroyed) this.#socket = undefined;
  }

  #countRound(): void {
    if (this.#isFresh) this.rounds += 1;
    this.#isFresh = false;
  }
}

class FollowUps {
  readonly #byOwner = new Map<Scope, FollowUp>();

  /** Called as a timeout fires. */
  begin(timeout: Entry): void {
    const { owner } = timeout;
    if (owner.root.hasEnded) return;
    if (!this.#byOwner.has(owner)) this.#byOwner.set(owner, new FollowUp(timeout));
    this.#byOwner.get(owner)!.noteTimeout(timeout);
  }

  /** That of the scope that is at work. */
  get current(): FollowUp | undefined {
    const owner = this.#byOwner.size > 0 ? ownership.owner : undefined;
    return owner && this.#byOwner.get(owner);
  }

  atWork(isOwner: (owner: Scope) => boolean): FollowUp[] {
    const isExcused = ({ openedBy, isPart }: Entry): boolean => openedBy === 'runner' || isPart;
    return [...this.#byOwner.values()].filter(
      (each) => isOwner(each.owner) && each.isAtWork && !isExcused(each.timeout),
    );
  }

  /** For a verdict on a scope that has just ended. Work that it began before then is left to the end of the file. */
  watched(scope: Scope): FollowUp[] {
    return this.atWork((owner) => owner === scope).filter(({ isWatched }) => isWatched);
  }

  /** Each holds a socket and a callback, and with them a file's sandbox. */
  forgetAll(): void {
    this.#byOwner.clear();
  }

  forgetEnded(): void {
    if (this.#byOwner.size === 0) return;
    for (const [owner, followUp] of this.#byOwner) if (!followUp.isAtWork) this.#byOwner.delete(owner);
  }

  dropCallbacks(): void {
    this.forgetEnded();
    for (const followUp of this.#byOwner.values()) followUp.dropCallbacks();
  }
}

export const followUps = new FollowUps();
