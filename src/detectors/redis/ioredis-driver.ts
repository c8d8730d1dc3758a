// The shape of `ioredis`, and every use of its private fields.
import type { Socket } from 'node:net';
import type { Status } from '../../core/resource.js';
import { formatAddress } from '../../core/units.js';
import { destroyQuietly, mute, never } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import type { Argument, SideConnection } from './locks.js';

export interface Command {
  name: string;
  args: unknown[];
}

/** A client or a cluster. */
export interface Ioredis {
  status: string;
  options: { host?: string; port?: number; path?: string; db?: number; sentinels?: unknown };
  stream?: Socket;
  emit: unknown;
  nodes?(): Ioredis[];
  on(event: string, listener: () => void): unknown;
  call(...command: Argument[]): Promise<unknown>;
  sendCommand(command: Command): unknown;
  duplicate(options: object): Ioredis;
  connect(): Promise<void>;
  disconnect(): void;
}

interface Internals {
  manuallyClosing?: boolean;
  commandQueue?: { length: number };
  connector?: { stream?: Socket | undefined };
}

export const CONSTRUCTOR_FILES = /[\\/]built[\\/](Redis|(redis|cluster)[\\/]index)\.js$/;
export const GROUP_FILES = /[\\/]built[\\/](cluster|connectors)[\\/]/;

export const isClientClass = (prototype: object): boolean =>
  hasMethods(prototype, 'sendCommand', 'silentEmit', 'recoverFromFatalError');

export const isClusterClass = (prototype: object): boolean =>
  hasMethods(prototype, 'sendCommand', 'refreshSlotsCache', 'delayUntilReady');

/** One that is disconnected between two attempts says `reconnecting` for ever. */
const isToldToClose = (client: Ioredis): boolean =>
  (client as Internals).manuallyClosing === true && client.status !== 'connecting' && !client.stream?.writable;

const isAwaitingReplies = (client: Ioredis): boolean => Boolean((client as Internals).commandQueue?.length);

export function statusOf(client: Ioredis): Status {
  if (client.status === 'end' || isToldToClose(client)) return 'closed';
  // A cluster whose constructor threw has no status.
  if (client.status === 'wait' || !client.status) return 'dormant';
  if (client.status !== 'ready') return 'busy';
  if (client.stream && socketStatus(client.stream) === 'dormant') return 'dormant';
  return (client.nodes?.() ?? [client]).some(isAwaitingReplies) ? 'busy' : 'idle';
}

/** The driver goes on knowing the command by its own name, which decides where it may be sent. */
export function replaceCommand(command: Command, name: string): void {
  Object.assign(command, { toWritable: () => `*1\r\n$${name.length}\r\n${name}\r\n` });
}

export const addressOf = ({ options }: Ioredis): string =>
  options.sentinels ? 'its sentinels' : (options.path ?? formatAddress(options.host, options.port));

/** With a socket in hand, the connector sets a timer that only that socket's closing clears, and it may be closed. */
function takeSocket(client: Ioredis): Socket | undefined {
  const { connector } = client as Internals;
  const socket = connector?.stream;
  if (connector) connector.stream = undefined;
  return socket;
}

export function closeQuietly(client: Ioredis): void {
  for (const node of client.nodes?.() ?? []) closeQuietly(node);
  mute(client);
  Object.assign(client, { flushQueue: () => {}, silentEmit: () => false, sendCommand: never, connect: never });
  const socket = takeSocket(client);
  client.disconnect();
  if (socket) destroyQuietly(socket);
}

export async function connectAside(client: Ioredis): Promise<SideConnection> {
  const side = client.duplicate({
    // The key is known as it was sent, with its prefix.
    keyPrefix: '',
    lazyConnect: true,
    retryStrategy: null,
    sentinelRetryStrategy: null,
    enableReadyCheck: false,
    enableAutoPipelining: false,
  });
  side.on('error', () => {});
  await side.connect();
  return { send: (...command) => side.call(...command), close: () => closeQuietly(side) };
}
