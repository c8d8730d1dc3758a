// The statements that this process has under way, on any driver's connection. One of them may be waiting for a lock.

export interface RunningStatement {
  statement: object;
  /** The server's number for its connection. */
  serverId: number;
}

export interface Sender {
  listRunning(): RunningStatement[];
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
}
