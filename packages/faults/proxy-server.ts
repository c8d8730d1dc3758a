import { once } from 'node:events';
import net from 'node:net';
import { nextTurn } from '../../src/host/built-ins/unmocked.js';
import { Link } from './link.js';
import { LOOPBACK, type Target } from './options.js';
import type { Faults } from './relay.js';
import { watch } from './watch.js';

const BACKLOG = 511;

/** The proxy answers for its listener, which is not the leak of whichever test calls `restore()`. */
const unowned = <T>(work: () => T): T => (watch.owner ? watch.unowned(work) : work());

export class ProxyServer {
  port = 0;
  isStopped = false;
  readonly #faults: Faults = { isStalled: false, delayMs: 0 };
  readonly #links = new Set<Link>();
  readonly #server = net.createServer({ allowHalfOpen: true, pauseOnConnect: true, noDelay: true });
  #accepted = 0;
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(target: Target) {
    this.#server.on('connection', (client) => {
      const link = new Link(client, target, this.#faults);
      this.#accepted += 1;
      this.#links.add(link);
      void link.closed.then(() => this.#links.delete(link));
    });
  }

  setFaults(faults: Partial<Faults>): void {
    Object.assign(this.#faults, faults);
    for (const link of this.#links) link.flush();
  }

  listen(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#server.listening) return;
      unowned(() => this.#server.listen({ host: LOOPBACK, port: this.port, backlog: BACKLOG, exclusive: true }));
      await once(this.#server, 'listening');
      this.port = (this.#server.address() as net.AddressInfo).port;
    });
  }

  /** Only a port that nobody listens on refuses a connection. */
  refuse(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#acceptWaiting();
      this.#server.close();
    });
  }

  reset(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#acceptWaiting();
      for (const link of this.#links) link.reset();
    });
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.#inTurn(async () => {
      this.#server.close();
      for (const link of this.#links) link.close();
      await Promise.all(Array.from(this.#links, (link) => link.closed));
    });
  }

  /** A client counts itself connected before the server has accepted it, which may take a turn for each. */
  async #acceptWaiting(): Promise<void> {
    await nextTurn();
    for (let turn = 0, seen = -1; turn < BACKLOG && seen !== this.#accepted; turn += 1) {
      seen = this.#accepted;
      await nextTurn();
    }
  }

  /** Changes apply in the order of the calls, awaited or not. */
  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#lastChange.then(change);
    this.#lastChange = done.catch(() => {});
    return done;
  }
}
