// The shape of `mysql2`, and every use of its private fields. Its promise form wraps these same objects.
import type { Socket } from 'node:net';
import type { PoolCounts } from '../../core/resource.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import type { MysqlStatement, MysqlWire } from '../toolkit/sql/mysql-session.js';
import type { Watch } from '../toolkit/watch.js';

export interface MysqlConnection {
  config: { host: string; port: number; socketPath?: string; database?: string };
  stream: Socket;
  threadId: number;
  emit: unknown;
  escape(value: unknown): string;
  query(sql: string, callback: (error: unknown, result: unknown) => void): unknown;
  destroy(): void;
  release?(): void;
}

export interface MysqlPool {
  config: { connectionLimit: number };
  end(callback: () => void): void;
}

/** A query's `sql` has its values filled in. A prepared statement's has not, and they are its `parameters`. */
export interface Command {
  sql?: unknown;
  values?: unknown;
  parameters?: unknown[];
  onResult?: (error: Error) => void;
  /** What a prepared statement's execute() sends has this, and no `sql`. */
  statement?: { query: string };
  emit(event: 'error' | 'end', error?: Error): unknown;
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
  hasMethods(prototype, 'getConnection', 'releaseConnection', 'execute', 'promise');

export const isConnectionClass = (prototype: object): boolean =>
  hasMethods(prototype, 'changeUser', 'beginTransaction', 'execute', 'promise');

/** Such a command rolls back, and frees every lock. */
export function resetOf({ constructor: { name } }: Command): { changesUser: boolean } | undefined {
  return name === 'ResetConnection' || name === 'ChangeUser' ? { changesUser: name === 'ChangeUser' } : undefined;
}

/** Fails a command in the way that the driver would. */
function fail(command: Command, error: Error): void {
  if (command.onResult) command.onResult(error);
  else command.emit('error', error);
}

export function refuse(command: Command, error: Error): Command {
  void nextTick().then(() => fail(command, error));
  return command;
}

export function textOf({ sql, statement }: Command): string | undefined {
  return typeof sql === 'string' ? sql : statement?.query;
}

/** The command gets the error of the last of these statements, in the way that it would get its own. */
export function sendInPlaceOf(connection: MysqlConnection, command: Command, script: string[]): Command {
  for (const sql of script.slice(0, -1)) connection.query(sql, () => {});
  connection.query(script.at(-1)!, (error) => {
    fail(command, error as Error);
    command.emit('end');
  });
  return command;
}

const statusIn = (header: unknown): number | undefined => (header as { serverStatus?: number } | null)?.serverStatus;

export const wireOf = (connection: MysqlConnection): MysqlWire => ({
  get threadId() {
    return connection.threadId;
  },
  database: connection.config.database,
  escape: (value) => connection.escape(value),
  query: (sql) =>
    new Promise((resolve, reject) => connection.query(sql, (error, rows) => (error ? reject(error) : resolve(rows)))),
  statusIn,
});

export const statementOf = (watch: Watch, command: Command): MysqlStatement => ({
  sql: command.sql as string,
  parameters: command.parameters,
  hasValues: [command.values ?? command.parameters ?? []].flat().length > 0,
  // It is called with the header of each answer that has no rows.
  onAnswer: (listener) => watch.after(command, 'doneInsert', (_command, [header]) => listener(statusIn(header))),
});

export const isPooled = (connection: MysqlConnection): boolean => 'release' in connection;

export const hasLeftPool = (connection: MysqlConnection): boolean => !(connection as { _pool?: unknown })._pool;

export const isPoolClosed = (pool: MysqlPool): boolean => (pool as unknown as PoolFields)._closed;

/** Ending or losing a connection replaces this method with one that refuses. */
export const isOver = (connection: MysqlConnection): boolean =>
  Object.hasOwn(connection, 'addCommand') || connection.stream?.destroyed !== false;

export const commandOf = (connection: MysqlConnection): object | undefined =>
  (connection as { _command?: object | null })._command ?? undefined;

export const isAtWork = (connection: MysqlConnection): boolean => commandOf(connection) !== undefined;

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
