// The shape of `mariadb` 3, and every use of its insides. Its promise and callback forms wrap these same objects.
import type { Socket } from 'node:net';
import type { Origin } from '../../core/origin.js';
import type { PoolCounts } from '../../core/resource.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import type { MysqlStatement, MysqlWire } from '../toolkit/sql/mysql-session.js';

export interface Command extends NodeJS.EventEmitter {
  sql?: unknown;
  initialValues?: unknown;
  onPacketReceive?: unknown;
  reject?: ((error: Error) => void) | null;
}

export interface MariadbConnection {
  opts: { host: string; port: number; socketPath?: string; database?: string };
  info: { status: number };
  threadId: number;
  socket?: Socket | null;
  receiveQueue: { toArray(): Command[]; clear(): void };
  emit: unknown;
  escape(value: unknown): string;
  query(statement: { sql: string }, resolve: (rows: unknown) => void, reject: (error: unknown) => void): void;
  destroy(): void;
  /** A pool adds this, and puts it in the place of end() too. It resets the session first. */
  release?(callback?: () => void): void;
}

export interface MariadbPool {
  opts: { connectionLimit: number };
  closed: boolean;
  totalConnections(): number;
  idleConnections(): number;
  taskQueueSize(): number;
  end(): Promise<unknown>;
}

/** A connection sends each command through one of these, once it is open. */
export const SENDING_METHODS = ['addCommandEnable', 'addCommandEnablePipeline'];

/** The pool itself, or what the user holds. */
export const isAnyPoolClass = (prototype: object): boolean =>
  hasMethods(prototype, 'getConnection', 'taskQueueSize', 'activeConnections');

export const isPoolClass = (prototype: object): boolean => isAnyPoolClass(prototype) && 'release' in prototype;

export const isConnectionClass = (prototype: object): boolean =>
  hasMethods(prototype, 'changeTransaction', 'addCommandDisabled', ...SENDING_METHODS);

/** Each of the pool's methods that opens one has a name of this form, also in the minified build. */
export const isMadeByPool = ({ innerFrames }: Origin): boolean =>
  innerFrames.some(({ site }) => /^_(create|doCreate)\w*Connection$/.test(site.getFunctionName() ?? ''));

/** Ending or losing a connection makes it refuse commands. */
export function isOver(connection: MariadbConnection): boolean {
  const { addCommand, addCommandDisabled } = connection as { addCommand?: unknown; addCommandDisabled?: unknown };
  return addCommand === addCommandDisabled || connection.socket?.destroyed === true;
}

export const commandOf = (connection: MariadbConnection): Command | undefined =>
  connection.receiveQueue.toArray().find(({ onPacketReceive }) => onPacketReceive !== null);

/** A command that only prepares a statement has its text too, and its connection. */
export const isStatement = (command: Command): boolean => typeof command.sql === 'string' && !('conn' in command);

/** Fails a command in the way that the driver would. */
export function refuse(command: Command, error: Error): void {
  void nextTick().then(() => command.reject?.(error));
}

/** Closing a connection fails its commands, and has the server kill the one that is running. */
export function silence(connection: MariadbConnection): void {
  mute(connection);
  connection.receiveQueue.clear();
}

export function closeQuietly(connection: MariadbConnection): Promise<unknown> | undefined {
  const { socket } = connection;
  silence(connection);
  // Until the server has seen the end of the connection, its locks are still held.
  const closed = socket?.destroyed === false ? new Promise((resolve) => socket.once('close', resolve)) : undefined;
  connection.destroy();
  return closed;
}

export const wireOf = (connection: MariadbConnection): MysqlWire => ({
  get threadId() {
    return connection.threadId;
  },
  database: connection.opts.database,
  escape: (value) => connection.escape(value),
  query: (sql) => new Promise((resolve, reject) => connection.query({ sql }, resolve, reject)),
  statusIn: () => connection.info.status,
});

export function statementOf(connection: MariadbConnection, command: Command): MysqlStatement {
  const parameters = [command.initialValues ?? []].flat();
  return {
    sql: command.sql as string,
    parameters,
    hasValues: parameters.length > 0,
    onAnswer: (listener) => command.once('end', () => listener(connection.info.status)),
  };
}

export function countPool(candidate: object): PoolCounts | undefined {
  if (!isAnyPoolClass(candidate)) return undefined;
  const pool = candidate as MariadbPool;
  const [total, idle, waiting] = [pool.totalConnections(), pool.idleConnections(), pool.taskQueueSize()];
  // It hides its connections, so only one that is being opened for a waiter is seen.
  return { pool, total, idle, waiting, isBusy: waiting > 0 && total < pool.opts?.connectionLimit };
}
