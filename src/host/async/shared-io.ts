// A callback of a long-lived handle runs in the context of whoever opened the handle. That is stale for a shared
// server or a reused socket, so each such callback is handed to the scope that it is really working for.
import type { Server, Socket } from 'node:net';
import { NOBODY, type Scope } from '../../core/scope.js';
import { ownerOfHandle } from '../built-ins/private-fields.js';
import { context, runningTests } from './context.js';
import { onCallback, onInit } from './hooks.js';
import { ownership } from './ownership.js';

const LONG_LIVED_TYPES = [
  ...['TCPWRAP', 'TCPSERVERWRAP', 'PIPEWRAP', 'PIPESERVERWRAP', 'TLSWRAP', 'UDPWRAP'],
  ...['HTTPINCOMINGMESSAGE', 'HTTP2SESSION', 'HTTP2STREAM'],
  ...['MESSAGEPORT', 'WORKER', 'PROCESSWRAP', 'FSEVENTWRAP', 'STATWATCHER'],
];

/** The latest write on a client socket. What arrives next, at either end, is taken to be about it. */
interface Exchange {
  writer: Scope | undefined;
  /** The test that was running at the time, which may not be the writer. */
  during: Scope | undefined;
  isAwaitingReply: boolean;
}

/** An HTTP parser's resource has the socket, and a reused socket's resource wraps the handle. */
function socketOf(resource: { socket?: object; handle?: object }): (Socket & { server?: Server }) | undefined {
  return (resource.socket ?? ownerOfHandle(resource.handle ?? resource)) as Socket | undefined;
}

class SharedIo {
  /** Hears of each write on a client socket, before the other side can. */
  onWrite: ((socket: Socket) => void) | undefined;
  readonly #exchanges = new WeakMap<object, Exchange>();
  readonly #exchangesByClientPort = new Map<number, Exchange>();
  readonly #startedDuringFile = new WeakSet<Server>();

  followCallbacks(): void {
    const follow = (resource: object): void => {
      const opener = context.get();
      onCallback(resource, (active) => context.enter(this.#causeOfCallback(active, opener)));
    };
    for (const type of LONG_LIVED_TYPES) onInit(type, follow);
  }

  noteWrite(socket: Socket): void {
    let exchange = this.#exchanges.get(socket);
    if (!exchange) {
      exchange = { writer: undefined, during: undefined, isAwaitingReply: true };
      this.#exchanges.set(socket, exchange);
      if (socket.localPort) this.#exchangesByClientPort.set(socket.localPort, exchange);
    }
    exchange.writer = context.get();
    exchange.during = runningTests.only;
    exchange.isAwaitingReply = true;
    this.onWrite?.(socket);
  }

  /** For a server whose client is in another process. What the socket brings next is the rest of this request. */
  noteRequest(socket: object, request: Scope): void {
    this.#exchanges.set(socket, { writer: request, during: undefined, isAwaitingReply: false });
  }

  noteListening(server: Server): void {
    if (ownership.file) this.#startedDuringFile.add(server);
  }

  isAwaitingReply(socket: object): boolean {
    return this.#exchanges.get(socket)?.isAwaitingReply ?? false;
  }

  forgetExchanges(): void {
    this.#exchangesByClientPort.clear();
  }

  /** Such as one that global setup started. What it does for a test's request is its own business. */
  #isOutsideServer(server: Server): boolean {
    return !this.#startedDuringFile.has(server) && ownership.file?.surroundings?.isOutsideServer(server) === true;
  }

  #causeOfCallback(resource: object, opener: Scope | undefined): Scope | undefined {
    const socket = socketOf(resource);
    if (socket?.server && this.#isOutsideServer(socket.server)) return NOBODY;
    const own = socket && this.#exchanges.get(socket);
    const exchange = own ?? (socket?.server ? this.#exchangesByClientPort.get(socket.remotePort ?? 0) : undefined);
    const test = runningTests.only;
    const isFresh = exchange && (exchange.writer?.isRunning || exchange.isAwaitingReply || exchange.during === test);
    if (own) own.isAwaitingReply = false;
    if (isFresh) return exchange.writer;
    return opener?.isRunning ? opener : (test ?? opener);
  }
}

export const sharedIo = new SharedIo();
