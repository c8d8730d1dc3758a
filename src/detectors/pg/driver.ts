// The shape of `pg`, and every use of its private fields.
import type { Socket } from 'node:net';
import type { PoolCounts } from '../../core/resource.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';

export interface PgClient {
  host: string;
  port: number;
  emit: unknown;
  readyForQuery?: boolean;
  processID: number;
  connection: NodeJS.EventEmitter & { stream: Socket };
  release?: (destroy?: unknown) => void;
  end(callback: () => void): void;
}

export interface PgCursor {
  state: string;
  close(callback: (error: unknown) => void): void;
}

export interface PgQuery {
  text?: unknown;
  values?: unknown[];
  cursor?: PgCursor;
  callback?: unknown;
  /** A cursor or a stream has these two. */
  submit?: unknown;
  handleError?(error: Error, connection: object): void;
  emit: unknown;
}

export interface PgPool {
  totalCount: number;
  idleCount: number;
  waitingCount: number;
  ending: boolean;
  options: { allowExitOnIdle?: boolean; max: number };
  emit: unknown;
  end(callback: () => void): void;
}

export const isPoolClass = (prototype: object): boolean =>
  hasMethods(prototype, 'connect', 'query', 'end', 'totalCount', 'idleCount', 'waitingCount');

export const isClientClass = (prototype: object): boolean =>
  hasMethods(prototype, 'connect', 'query', 'escapeLiteral', 'setTypeParser', 'getStartupConf');

const clientsOf = (pool: PgPool): PgClient[] => (pool as unknown as { _clients: PgClient[] })._clients;

export const hasBegunToConnect = (client: PgClient): boolean => {
  const { _connecting, _connected } = client as unknown as { _connecting: boolean; _connected: boolean };
  return _connecting || _connected;
};

/** Ended, or lost. */
export const isOver = (client: PgClient): boolean =>
  (client as unknown as { _ending: boolean })._ending || client.connection.stream.destroyed;

/** Newer versions hide the field, and warn when its old name is read. */
export function activeQueryOf(client: PgClient): PgQuery | undefined {
  const fields = client as { _activeQuery?: PgQuery | null; activeQuery?: PgQuery | null };
  return ('_activeQuery' in fields ? fields._activeQuery : fields.activeQuery) ?? undefined;
}

export const textOf = (query: string | PgQuery): string =>
  String(typeof query === 'string' ? query : ((query.cursor as PgQuery | undefined) ?? query).text);

const callbackIn = (args: unknown[]): unknown =>
  args.findLast((arg) => typeof arg === 'function') ?? (args[0] as PgQuery).callback;

/** Makes these arguments of query() send another statement, whose answer goes where the first one's would have. */
export function replaceStatement(args: unknown[], text: string): void {
  const config = args[0] as PgQuery;
  if (!config.submit) return void args.splice(0, args.length, text, callbackIn(args));
  // A cursor prepares its statement, and so can send only one.
  const last = cursorOf(config) ? text.replace(/^savepoint \w+; /, '') : text;
  Object.assign(config.cursor ?? config, { text: last, values: undefined, name: undefined });
}

/** The cursor of pg-cursor, or the one inside a pg-query-stream. */
export function cursorOf(query: PgQuery): PgCursor | undefined {
  const candidate = query.cursor ?? query;
  return hasMethods(candidate, 'handlePortalSuspended', 'read', 'close') ? (candidate as PgCursor) : undefined;
}

export function firstValueOf(query: PgQuery): unknown {
  const rows = (query as { _result?: { rows: object[] } })._result?.rows ?? [];
  const values = rows.length === 1 ? Object.values(rows[0]!) : [];
  return values.length === 1 ? values[0] : undefined;
}

/** Connecting, or running a query. A cursor that waits to be read is not at work. */
export function isAtWork(client: PgClient): boolean {
  const query = activeQueryOf(client);
  return client.readyForQuery !== true && (!query || cursorOf(query)?.state !== 'idle');
}

/** Fails a call of query() in the way that the driver would. */
export function refuse(client: PgClient, args: unknown[], error: Error): unknown {
  const config = args[0] as PgQuery;
  const callback = callbackIn(args);
  if (!callback && !config.submit) return Promise.reject(error);
  void nextTick().then(() =>
    typeof callback === 'function' ? (callback(error) as unknown) : config.handleError!(error, client.connection),
  );
  return config.submit ? config : undefined;
}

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
