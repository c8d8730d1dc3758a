// The statements that this process has under way, on any driver's connection. One may be waiting for another's lock.
import type { Holder } from '../../core/wait.js';
import type { Call } from './call.js';

export interface RunningStatement {
  statement: object;
  /** The server's number for its connection. */
  serverId: number;
  /** Its own, or else that of its checkout. */
  call?: Call | undefined;
}

/** A connection, or a pool that hides its connections. */
export interface Sender {
  /** It has a transaction or a lock. */
  readonly mayBlockOthers: boolean;
  listRunning(): RunningStatement[];
  /** Asks the server, and gives what this has that the connection with that number is waiting for. */
  findHolders(serverId: number): Promise<Holder[]>;
}

/** A list of all would grow with a test that opens a connection for each call. */
const MOST_SENDERS = 64;

export class RunningStatements {
  /** The latest to send comes last. */
  readonly #senders = new Set<WeakRef<Sender>>();

  noteSending(sender: WeakRef<Sender>): void {
    this.#senders.delete(sender);
    if (this.#senders.add(sender).size > MOST_SENDERS) this.#senders.delete(this.#senders.values().next().value!);
  }

  list(): RunningStatement[] {
    return [...this.#senders].flatMap((sender) => sender.deref()?.listRunning() ?? []);
  }

  listBlockers(): Sender[] {
    const blockers: Sender[] = [];
    for (const reference of this.#senders) {
      const sender = reference.deref();
      if (sender?.mayBlockOthers) blockers.push(sender);
    }
    return blockers;
  }
}
