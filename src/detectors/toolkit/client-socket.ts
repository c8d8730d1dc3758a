import type net from 'node:net';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Description, Status } from '../../core/resource.js';
import type { Resource, Scope } from '../../core/scope.js';
import { holdsProcess } from '../../host/built-ins/private-fields.js';
import { destroyQuietly } from './quietly.js';
import { socketStatus } from './sockets.js';
import type { Watch } from './watch.js';

const isFetchPackage = packageWith('fetch');
const isWebSocketPackage = packageWith('websocket');

const carriesRequest = (socket: net.Socket): boolean => Boolean((socket as { _httpMessage?: unknown })._httpMessage);

/** `fetch` parks and closes its own sockets, and a request in flight is reported as a request. */
const isOpenedByFetch = (origin: Origin): boolean =>
  origin.passesThrough('node:internal/deps/undici/undici') || isFetchPackage(origin.packages[0]);

/** From a plain socket to the TLS socket that wraps it, and sees the traffic in its place. */
export class OuterSockets {
  readonly byInner = new WeakMap<net.Socket, net.Socket>();
}

export class ClientSocket implements Resource {
  readonly kind = 'socket';
  readonly #owner: Scope | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly inner: net.Socket,
    private readonly target: string,
    private readonly origin: Origin,
    private readonly isWebSocket = false,
  ) {
    this.#owner = watch.owner;
  }

  get #socket(): net.Socket {
    return this.watch.shared(OuterSockets).byInner.get(this.inner) ?? this.inner;
  }

  status(): Status {
    const status = socketStatus(this.#socket);
    if (status === 'closed' || status === 'dormant') return status;
    const isFetchSocket = !this.isWebSocket && isOpenedByFetch(this.origin);
    if (carriesRequest(this.#socket) || isFetchSocket) return 'dormant';
    const { parts } = this.watch;
    // One that is still closing with its client needs no wait.
    const isOwnFinding =
      !parts.includes(this.origin) || (status === 'idle' && parts.isLeftOver(this.origin, this.#owner));
    return isOwnFinding ? status : 'dormant';
  }

  /** Asked just before a collection. The status looks at every pool, and so would keep an unused one for that turn. */
  isClosed(): boolean {
    return this.#socket.destroyed;
  }

  holdsProcess(): boolean {
    return !this.#socket.destroyed && holdsProcess(this.#socket);
  }

  /** An agent unrefs the sockets that it parks, and closes them by itself. */
  isUnreferenced(): boolean {
    const socket = this.#socket;
    return !holdsProcess(socket) && socket.listenerCount('agentRemove') === 0 && !isOpenedByFetch(this.origin);
  }

  describe(): Description {
    const socket = this.#socket;
    if (this.origin.passesThrough('node:internal/http2/core'))
      return { description: `HTTP/2 session with ${this.target}`, fix: 'Call session.close().' };
    if (this.isWebSocket || this.origin.packages.some(isWebSocketPackage)) {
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
