// The shape of `redis` 4 to 6, and every use of its private fields.
import { formatAddress } from '../../core/units.js';
import { hasMethods } from '../toolkit/shapes.js';
import type { Argument, SideConnection } from './locks.js';
import type { SubscriptionType } from './session.js';

/** A client. A pool, a cluster or a sentinel has what comes before `options`. */
export interface NodeRedis {
  /** Throws if the constructor did. */
  isOpen: boolean;
  isReady?: boolean;
  emit: unknown;
  unref?(): void;
  /** Since version 5. */
  destroy?(): unknown;
  disconnect(): unknown;
  options?: { database?: number; socket?: { host?: string; port?: number; path?: string } };
  on(event: string, listener: () => void): unknown;
  duplicate(options: object): NodeRedis;
  connect(): Promise<unknown>;
  sendCommand(command: Argument[]): Promise<unknown>;
  getPubSubListeners(type: SubscriptionType): Map<string, unknown>;
}

export const PACKAGE = '@redis/client';
/** Every command of a client goes through its queue, those of a pipeline or a transaction too. */
export const QUEUE_FILE = /\/@redis\/client\/dist\/lib\/client\/commands-queue\.js$/;
export const GROUP_FILES = /[\\/]dist[\\/]lib[\\/](cluster|sentinel|client[\\/]pool\.js)|[\\/]generic-pool[\\/]/;

export const isClientClass = (prototype: object): boolean =>
  hasMethods(prototype, 'extendPubSubListeners', 'getPubSubListeners', 'isOpen');

/** What makes clients of its own, each with a method that only its class has. */
export const GROUPS = [
  { noun: 'pool', method: 'totalClients' },
  { noun: 'cluster', method: 'nodeClient' },
  { noun: 'sentinel', method: 'acquire' },
] as const;

export const isGroupClass = (prototype: object, method: string): boolean =>
  hasMethods(prototype, method, 'MULTI', 'connect', 'isOpen');

/** Since version 5 the user holds an object that inherits from the one that was constructed. */
export const constructedOf = (client: NodeRedis): NodeRedis => (client as { _self?: NodeRedis })._self ?? client;

export function addressOf({ options }: NodeRedis): string {
  const { host, port = 6379, path } = options?.socket ?? {};
  return path ?? formatAddress(host, port);
}

export class QuietCloser {
  /** Closing fails the pending commands, and a rejection that nobody awaits fails the whole run. */
  mustLeaveCommandsPending = false;
  readonly #closed = new WeakSet<NodeRedis>();

  hasClosed(client: NodeRedis): boolean {
    return this.#closed.has(constructedOf(client));
  }

  close(client: NodeRedis): unknown {
    // A socket that was still connecting is out of reach until it says so, and then must not hold the process.
    constructedOf(client).emit = () => client.unref?.();
    this.#closed.add(constructedOf(client));
    if (!client.isOpen) return undefined;
    this.mustLeaveCommandsPending = true;
    try {
      return client.destroy ? client.destroy() : client.disconnect();
    } finally {
      this.mustLeaveCommandsPending = false;
    }
  }
}

export async function connectAside(client: NodeRedis, closer: QuietCloser): Promise<SideConnection> {
  const socket = { ...client.options?.socket, reconnectStrategy: false };
  const side = client.duplicate({ socket, legacyMode: false, clientSideCache: undefined });
  side.on('error', () => {});
  await side.connect();
  return { send: (...command) => side.sendCommand(command), close: () => void closer.close(side) };
}
