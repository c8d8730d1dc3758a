import net from 'node:net';
import type { Target } from './options.js';
import { Relay, type Faults } from './relay.js';

function resetSocket(socket: net.Socket): void {
  // Node can reset only a socket that is connected and is not shutting down.
  if (socket.destroyed || socket.connecting || socket.writableEnded) socket.destroy();
  else socket.resetAndDestroy();
}

/** A client's connection to the proxy, and the proxy's connection to the service on its behalf. */
export class Link {
  readonly closed: Promise<unknown>;
  readonly #sockets: net.Socket[];
  #relays: Relay[] = [];

  constructor(client: net.Socket, { host, port }: Target, faults: Readonly<Faults>) {
    // Unref'd, so that it is no leak of the test that happened to connect. The client's socket holds the process.
    const service = net.connect({ host, port, allowHalfOpen: true, noDelay: true }).unref();
    service.once('connect', () => {
      // Each address that Node tries has a new handle.
      service.unref();
      this.#relays = [new Relay(client, service, faults), new Relay(service, client, faults)];
    });
    this.#sockets = [client, service];
    for (const socket of this.#sockets) socket.on('error', () => this.reset());
    this.closed = Promise.all(this.#sockets.map((socket) => new Promise((resolve) => socket.once('close', resolve))));
  }

  flush(): void {
    for (const relay of this.#relays) relay.flush();
  }

  reset(): void {
    this.#sockets.forEach(resetSocket);
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}
