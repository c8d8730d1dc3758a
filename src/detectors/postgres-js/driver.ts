// The shape of postgres.js 3 and 4, and every use of their private fields.
import type { Watch } from '../toolkit/watch.js';

/** What `postgres()` returns, and the narrower ones that `begin` and `reserve` hand out. */
export interface Sql {
  options: {
    max: number;
    parameters: object;
    unref_sockets?: boolean;
    onclose?: ((connectionId: number, ...rest: unknown[]) => unknown) | undefined;
  };
  CLOSE: object;
  unsafe(text: string): Query;
  end(options: { timeout: number }): Promise<void>;
}

/** The driver's record of one server process. Version 3 reuses it when it reconnects. */
export interface Backend {
  pid: number;
}

export type Handler = ((query: Query) => void) & { options?: object };

export interface DriverConnection {
  id: number;
  /** Version 3. */
  execute?(query: Query): void;
  /** Version 4. */
  simple?(query: Query, text: string): void;
  closed?: unknown;
}

export interface Query extends Promise<unknown[]> {
  strings: readonly string[];
  args: unknown[];
  handler: Handler;
  options: { onexecute?: (connection: DriverConnection) => boolean };
  executed: boolean;
  active: boolean;
  state: Backend | null;
  cursorFn?: unknown;
  onlyDescribe?: boolean;
  reject: (error: unknown) => void;
  /** Version 3. */
  canceller?: object | null;
  describeFirst?: unknown;
  string?: string;
  /** Version 4. */
  connection?: DriverConnection;
  text?: string;
  parameters?: unknown[];
}

export const isVersion4 = (sql: Sql): boolean => Object.hasOwn(sql, 'stats');

/** The server reports its parameters as the first connection starts, be it the pool's or the listener's. */
export const hasConnected = (sql: Sql): boolean => 'server_version' in sql.options.parameters;

/** A query is lazy, so making one sends nothing. */
export const sampleQuery = (sql: Sql): Query => sql.unsafe('');

/** The same for every query of one pool, in a transaction or not. */
export const poolKeyOf = (query: Query): object | undefined => query.handler.options ?? query.canceller ?? undefined;

/** The same for every query of one transaction, savepoint or reserved connection. */
export const handlerOf = (query: Query): Handler => query.handler;

/** The BEGIN that `sql.begin()` sends. In version 4, its COMMIT and ROLLBACK too. */
export const isDriversOwn = (query: Query): boolean => 'onexecute' in query.options || !('debug' in query.handler);

export const isRollback = (query: Query): boolean => query.strings[0] === 'rollback';
export const isCursor = (query: Query): boolean => Boolean(query.cursorFn);
export const isOnlyDescribed = (query: Query): boolean => query.onlyDescribe === true;
export const hasStarted = (query: Query): boolean => query.executed;
/** True from its turn on the connection to its last row, so also between a cursor's batches. */
export const isRunning = (query: Query): boolean => query.active;
export const backendOf = (query: Query): Backend | null => query.state;
export const isLost = (connection: DriverConnection): boolean => Boolean(connection.closed);

export const literalsOf = (query: Query): readonly string[] => query.strings;
/** What is interpolated between the literals: parameters, and other queries as fragments. */
export const argumentsOf = ({ args }: Query): unknown[] => (Array.isArray(args) ? args : []);

/** Nothing else may be sent on the connection until such a query has had its answers. */
export const isMidExchange = (query: Query): boolean =>
  isCursor(query) ? isRunning(query) : Boolean(query.describeFirst);

/** Only for a query that has been sent. */
export const statementOf = (query: Query): { text: string; values: unknown[] | undefined } => ({
  text: query.string ?? query.text ?? '',
  values: query.parameters,
});

/** `handler` is set by the constructor after the statement's literals and arguments. */
export const FIELD_AFTER_STATEMENT = 'handler';

export function onSettled(watch: Watch, query: Query, listener: (hasFailed: boolean, value: unknown) => void): void {
  watch.after(query, 'resolve', (_query, [result]) => listener(false, result));
  watch.after(query, 'reject', () => listener(true, undefined));
}

/** Closing a pool fails its queries, and a rejection that nobody awaits fails the whole run. */
export function silence(query: Query): void {
  query.reject = () => {};
}

/**
 * Returns a function that tells which connection took the query. Version 3 says so only through a callback, which it
 * skips the first time that a connection sees a statement with parameters.
 */
export function traceConnection(query: Query): () => DriverConnection | undefined {
  if ('connection' in query) return () => query.connection;
  let taker: DriverConnection | undefined;
  query.options.onexecute = (connection) => Boolean((taker = connection));
  return () => taker;
}

export function refuse(query: Query, reason: string): void {
  query.executed = true;
  query.reject(new Error(reason));
}

/** For a query that has not started. A cursor prepares its statement, and any other may send several. */
export function replaceStatement(query: Query, text: string): void {
  void Object.assign(query, { strings: [text], args: [], tagged: false, ...('built' in query && { built: null }) });
  Object.assign(query.options, { simple: !isCursor(query), prepare: false });
}

/** Sends the query past the pool's choice of a connection, and past the detector. */
export function sendOn(target: DriverConnection | Handler, query: Query): Query {
  query.executed = true;
  if (typeof target === 'function') target(query);
  else if (target.simple) target.simple(query, query.strings[0]!);
  else target.execute!(query);
  return query;
}
