// A callback of a long-lived handle runs in the context of whoever opened the handle. That is stale for a shared
// server or a reused socket, so each such callback is handed to the scope that it is really working for.
import type { Server, Socket } from 'node:net';
import { context } from './context.js';
import { onCallback, onInit } from '../platform/async/hooks.js';
import { currentStage } from './owners.js';
import { onlyRunningTest } from './running-tests.js';
import { NOBODY, type Scope } from './scope.js';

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

const exchanges = new WeakMap<object, Exchange>();
const exchangesByClientPort = new Map<number, Exchange>();

export function noteWrite(socket: Socket): void {
  let exchange = exchanges.get(socket);
  if (!exchange) {
    exchange = { writer: undefined, during: undefined, isAwaitingReply: true };
    exchanges.set(socket, exchange);
    if (socket.localPort) exchangesByClientPort.set(socket.localPort, exchange);
  }
  exchange.writer = context.get();
  exchange.during = onlyRunningTest();
  exchange.isAwaitingReply = true;
}

export const isAwaitingReply = (socket: object): boolean => exchanges.get(socket)?.isAwaitingReply ?? false;

export function forgetExchanges(): void {
  exchangesByClientPort.clear();
}

const symbolsByName = new Map<string, symbol>();

/** Reads a field that Node keeps under a symbol of its own. */
export function symbolField(object: object, name: string): unknown {
  const symbol =
    symbolsByName.get(name) ?? Object.getOwnPropertySymbols(object).find((key) => key.description === name);
  if (symbol) symbolsByName.set(name, symbol);
  return symbol && Reflect.get(object, symbol);
}

/** The public object of a native handle: its socket, server or watcher. */
export const ownerOfHandle = (handle: object): unknown => symbolField(handle, 'owner_symbol');

/** An HTTP parser's resource has the socket, and a reused socket's resource wraps the handle. */
function socketOf(resource: { socket?: object; handle?: object }): (Socket & { server?: Server }) | undefined {
  return (resource.socket ?? ownerOfHandle(resource.handle ?? resource)) as Socket | undefined;
}

const startedDuringFile = new WeakSet<Server>();

export function noteListening(server: Server): void {
  if (currentStage()) startedDuringFile.add(server);
}

/** Such as one that global setup started. What it does for a test's request is its own business. */
const isOutsideServer = (server: Server): boolean =>
  !startedDuringFile.has(server) && currentStage()?.surroundings?.isOutsideServer(server) === true;

function causeOfCallback(resource: object, opener: Scope | undefined): Scope | undefined {
  const socket = socketOf(resource);
  if (socket?.server && isOutsideServer(socket.server)) return NOBODY;
  const own = socket && exchanges.get(socket);
  const exchange = own ?? (socket?.server ? exchangesByClientPort.get(socket.remotePort ?? 0) : undefined);
  const test = onlyRunningTest();
  const isFresh = exchange && (exchange.writer?.isRunning || exchange.isAwaitingReply || exchange.during === test);
  if (own) own.isAwaitingReply = false;
  if (isFresh) return exchange.writer;
  return opener?.isRunning ? opener : (test ?? opener);
}

export function followSharedIo(): void {
  const follow = (resource: object): void => {
    const opener = context.get();
    onCallback(resource, (active) => context.enter(causeOfCallback(active, opener)));
  };
  for (const type of LONG_LIVED_TYPES) onInit(type, follow);
}
