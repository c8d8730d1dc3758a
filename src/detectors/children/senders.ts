// Who wrote on each of this process's client sockets, and when. A server knows a request only by its port and its time.
import type { Scope } from '../../core/scope.js';
import { now, type Arrival } from './protocol.js';

/** After that, the port may be another process's. */
const LONGEST_WAY_MS = 5000;

interface Turn {
  sender: Scope | undefined;
  first: number;
  last: number;
}

export class Senders {
  readonly #byPort = new Map<number | undefined, Turn[]>();

  /** Called ahead of the write. */
  note(port: number, sender: Scope | undefined): void {
    const [turns = [], at] = [this.#byPort.get(port), now()];
    const latest = turns.at(-1);
    if (latest && latest.sender === sender) latest.last = at;
    else this.#byPort.set(port, [...turns, { sender, first: at, last: at }]);
  }

  of({ port, at }: Arrival): Scope | undefined {
    const turn = this.#byPort.get(port)?.findLast(({ first }) => first <= at);
    return turn && at - turn.last < LONGEST_WAY_MS ? turn.sender : undefined;
  }
}
