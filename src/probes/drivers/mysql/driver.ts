// The shape of `mysql2`, and every use of its private fields. Its promise form wraps these same objects.
import type { Socket } from 'node:net';
import type { PoolCounts } from '../../../model/resource.js';
import { mute } from '../../toolkit/quietly.js';
import { hasMethods } from '../../toolkit/shapes.js';

export interface MysqlConnection {
  config: { host: string; port: number; socketPath?: string };
  stream: Socket;
  emit: unknown;
  escape(value: unknown): string;
  query(sql: string, callback: (error: unknown, result: unknown) => void): unknown;
  destroy(): void;
  release?(): void;
}

export interface MysqlPool {
  end(callback: () => void): void;
}

/** A query's `sql` has its values filled in. A prepared statement's has not, and they are its `parameters`. */
export interface Command {
  sql?: unknown;
  values?: unknown;
  parameters?: unknown[];
}

interface Queue<T> {
  length: number;
  toArray(): T[];
}

interface PoolFields {
  _closed: boolean;
  _allConnections: Queue<MysqlConnection>;
  _freeConnections: Queue<MysqlConnection>;
  _connectionQueue: Queue<unknown>;
}

export const isPoolClass = (prototype: object): boolean =>
  hasMethods(prototype, 'getConnection', '_removeIdleTimeoutConnections');

export const isConnectionClass = (prototype: object): boolean =>
  hasMethods(prototype, 'addCommand', 'handlePacket', '_notifyError');

/** Such a command rolls back, and frees every lock. */
export const resetsSession = (command: Command): boolean =>
  /^(ResetConnection|ChangeUser)$/.test(command.constructor.name);

export const resend = (connection: MysqlConnection, command: unknown): unknown =>
  (connection as unknown as { addCommand(command: unknown): unknown }).addCommand(command);

export const isPooled = (connection: MysqlConnection): boolean => '_removeFromPool' in connection;

export const isPoolClosed = (pool: MysqlPool): boolean => (pool as unknown as PoolFields)._closed;

/** Ending or losing a connection replaces this method with one that refuses. */
export const isOver = (connection: MysqlConnection): boolean =>
  Object.hasOwn(connection, 'addCommand') || connection.stream?.destroyed !== false;

export const isAtWork = (connection: MysqlConnection): boolean =>
  Boolean((connection as { _command?: unknown })._command);

/** Closing a connection fails its queries, and a rejection that nobody awaits fails the whole run. */
export function silence(connection: MysqlConnection): void {
  mute(connection);
  Object.assign(connection, { _notifyError: () => {} });
}

export function closeQuietly(connection: MysqlConnection): Promise<unknown> | undefined {
  const { stream } = connection;
  silence(connection);
  const isWaitingOnQuery = isAtWork(connection);
  connection.destroy();
  if (isWaitingOnQuery) stream.destroy();
  // Until the server has seen the end of the connection, its locks are still held.
  return stream.destroyed ? undefined : new Promise((resolve) => stream.once('close', resolve));
}

export function countMysqlPool(candidate: object): PoolCounts | undefined {
  const pool = 'pool' in candidate && 'getConnection' in candidate ? Object(candidate.pool) : candidate;
  if (!isPoolClass(pool)) return undefined;
  const { _allConnections: all, _freeConnections: free, _connectionQueue: queue } = pool as PoolFields;
  return { pool, total: all.length, idle: free.length, waiting: queue.length, isBusy: all.toArray().some(isAtWork) };
}
