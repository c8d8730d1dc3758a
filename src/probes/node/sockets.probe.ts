// Client sockets: TCP, TLS and Unix, and the HTTP/2 sessions and WebSockets on top of them.
import net from 'node:net';
import { Origin } from '../../ledger/origin.js';
import type { Description, Resource, Status } from '../../ledger/entry.js';
import { isAwaitingReply, noteWrite } from '../../ledger/shared-io.js';
import { currentGap } from '../../ledger/follow-ups.js';
import { formatAddress } from '../../model/units.js';
import { mute } from '../toolkit/emitters.js';
import { isPartOfClient } from '../../ledger/parts.js';
import type { Probe } from '../toolkit/watch.js';

interface Handle {
  hasRef?(): boolean;
  _parent?: Handle;
}

/** False for a mock with no handle. A TLS handle leaves the answer to the TCP handle beneath it. */
export function holdsProcess(owner: object): boolean {
  const handle = (owner as { _handle?: Handle | null })._handle;
  return (handle?._parent ?? handle)?.hasRef?.() === true;
}

export function socketStatus(socket: net.Socket): Status {
  if (socket.destroyed) return 'closed';
  if (!holdsProcess(socket)) return 'dormant';
  const isAtWork = socket.connecting || socket.writableEnded || socket.writableLength > 0 || isAwaitingReply(socket);
  return isAtWork ? 'busy' : 'idle';
}

export function destroyQuietly(socket: net.Socket): void {
  mute(socket);
  socket.destroy();
}

const carriesRequest = (socket: net.Socket): boolean => Boolean((socket as { _httpMessage?: unknown })._httpMessage);

/** `fetch` parks and closes its own sockets, and a request in flight is reported as a request. */
const isOpenedByFetch = (origin: Origin): boolean =>
  origin.passesThrough('node:internal/deps/undici/undici') || origin.packages[0] === 'undici';

const clientSockets = new WeakSet<net.Socket>();
/** The TLS socket that wraps a plain one, and sees the traffic in its place. */
const outerSockets = new WeakMap<net.Socket, net.Socket>();

function targetOf(args: unknown[]): string {
  const [first, second] = Array.isArray(args[0]) ? (args[0] as unknown[]) : args;
  const options = (typeof first === 'object' ? first : undefined) as
    { host?: string; port?: number; path?: string } | undefined;
  if (options) return options.path ?? formatAddress(options.host, options.port);
  return Number.isNaN(Number(first))
    ? String(first)
    : formatAddress(typeof second === 'string' ? second : undefined, Number(first));
}

export class ClientSocket implements Resource {
  readonly kind = 'socket';

  constructor(
    private readonly inner: net.Socket,
    private readonly target: string,
    private readonly origin: Origin,
    private readonly isWebSocket = false,
  ) {}

  get #socket(): net.Socket {
    return outerSockets.get(this.inner) ?? this.inner;
  }

  status(): Status {
    const status = socketStatus(this.#socket);
    if (status === 'closed' || status === 'dormant') return status;
    const isFetchSocket = !this.isWebSocket && isOpenedByFetch(this.origin);
    return carriesRequest(this.#socket) || isFetchSocket || isPartOfClient(this.origin) ? 'dormant' : status;
  }

  describe(): Description {
    const socket = this.#socket;
    if (this.origin.passesThrough('node:internal/http2/core'))
      return { description: `HTTP/2 session with ${this.target}`, fix: 'Call session.close().' };
    if (this.isWebSocket || this.origin.packages.includes('ws')) {
      return { description: `WebSocket to ${this.target}`, fix: 'Call its close().' };
    }
    const protocol = 'encrypted' in socket ? 'TLS' : /:\d+$/.test(this.target) ? 'TCP' : 'Unix';
    return {
      description: `${protocol} socket to ${this.target}`,
      fix: 'Call socket.end() or socket.destroy(), or close the client that owns it.',
    };
  }

  release(): void {
    destroyQuietly(this.#socket);
  }

  unref(): void {
    this.#socket.unref();
  }
}

export const sockets: Probe = {
  name: 'sockets',
  install(watch) {
    watch.after<net.Socket>(net.Socket.prototype, 'connect', (socket, args) => {
      clientSockets.add(socket);
      const origin = Origin.capture();
      watch.open(new ClientSocket(socket, targetOf(args), origin), origin);
    });

    // Every write passes here, and one that comes before the connection passes again after it.
    watch.after<net.Socket & { _parent?: net.Socket | null }>(net.Socket.prototype, '_writeGeneric', (socket) => {
      if (socket.connecting) return;
      const inner = socket._parent;
      if (inner && clientSockets.has(inner)) outerSockets.set(inner, socket);
      if (!clientSockets.has(inner ?? socket)) return;
      noteWrite(socket);
      currentGap()?.noteWrite(socket);
    });
  },
};
