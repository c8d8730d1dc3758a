// The shape of `pg`, and every use of its private fields.
import type { Socket } from 'node:net';
import type { PoolCounts } from '../checkouts.js';
import { hasMethods, mute } from '../emitters.js';

export interface PgClient {
  host: string;
  port: number;
  emit: unknown;
  readyForQuery?: boolean;
  connection: { stream: Socket };
  release?: (destroy?: unknown) => void;
  end(callback: () => void): void;
}

export interface PgPool {
  totalCount: number;
  idleCount: number;
  waitingCount: number;
  ending: boolean;
  options: { allowExitOnIdle?: boolean };
  emit: unknown;
  end(callback: () => void): void;
}

export const isPoolClass = (prototype: object): boolean =>
  hasMethods(prototype, '_pulseQueue', 'newClient', '_acquireClient');

export const isClientClass = (prototype: object): boolean =>
  hasMethods(prototype, '_pulseQueryQueue', '_handleReadyForQuery', 'getStartupConf');

export const clientsOf = (pool: PgPool): PgClient[] => (pool as unknown as { _clients: PgClient[] })._clients;

export const isEnding = (client: PgClient): boolean => (client as unknown as { _ending: boolean })._ending;

/** Connecting, or running a query. A native client does not say, and is taken to be idle. */
export const isAtWork = (client: PgClient): boolean => 'connection' in client && client.readyForQuery !== true;

/** Closing a client fails its queries, and a rejection that nobody awaits fails the whole run. */
export function silence(client: PgClient): void {
  mute(client);
  Object.assign(client, { _errorAllQueries: () => {} });
}

export function countPgPool(pool: object): PoolCounts | undefined {
  if (!isPoolClass(pool)) return undefined;
  const { totalCount: total, idleCount: idle, waitingCount: waiting } = pool as PgPool;
  return { pool, total, idle, waiting, isBusy: clientsOf(pool as PgPool).some(isAtWork) };
}
