// Follows a pg client's statements to the server's answer.
import {
  mayLeaveState,
  PostgresSession,
  type Statement,
  type TransactionStatus,
} from '../toolkit/sql/postgres-session.js';
import type { Borrowed } from '../../core/scope.js';
import { NO_CALL, type Call } from '../toolkit/call.js';
import type { Connection } from '../toolkit/connections.js';
import { mute } from '../toolkit/quietly.js';
import type { Watch } from '../toolkit/watch.js';
import { activeQueryOf, cursorOf, firstValueOf, type PgClient, type PgQuery } from './driver.js';

export type Query = (this: PgClient, sql: string) => Promise<{ rows: unknown[] } | { rows: unknown[] }[]>;

const OPEN_CURSOR = { description: 'pg cursor, still open', fix: 'Call await cursor.close() in a finally block.' };
const OPEN_STREAM = {
  description: 'pg query stream, whose cursor is still open',
  fix: 'Read it to its end, or call stream.destroy().',
};

export class PgSession extends PostgresSession {
  /** Statements that may leave state, sent and not yet answered. */
  readonly #sent: { text: string; call: Call }[] = [];
  readonly #cursorKeys = new WeakMap<object, string>();
  #cursorsOpened = 0;
  #sentInAll = 0;
  /** pg forgets the active query at an error, before the server says that it is ready. */
  #failedQuery: PgQuery | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly client: PgClient,
    private readonly connection: Connection,
    private readonly query: Query,
  ) {
    super(watch, connection);
    const onError = watch.guard(() => this.#noteError());
    const onReady = watch.guard(({ status }: { status: TransactionStatus }) => this.#noteReady(status));
    // Ahead of the client. Its own handlers cannot be wrapped once it has connected, since it binds them.
    watch.unowned(() =>
      client.connection.prependListener('errorMessage', onError).prependListener('readyForQuery', onReady),
    );
  }

  protected async hasRows(sql: string): Promise<boolean> {
    return [await this.query.call(this.client, sql)].flat().some(({ rows }) => rows.length > 0);
  }

  noteQuery(config: string | PgQuery): void {
    this.#sentInAll += 1;
    const text = typeof config === 'string' ? config : config.text;
    if (typeof config !== 'string' && cursorOf(config)) this.#openCursor(config);
    else if (typeof text === 'string' && mayLeaveState(text))
      this.#sent.push({ text, call: this.connection.captureCall(this.watch) });
    // The server says that a transaction is over, and not how it ended.
    else if (typeof text === 'string' && /\b(rollback|abort)\b/i.test(text)) this.#sent.push({ text, call: NO_CALL });
  }

  #noteError(): void {
    this.#failedQuery = activeQueryOf(this.client);
    const sent = this.#sent.find(({ text }) => text === this.#failedQuery?.text);
    if (sent) this.fail(sent);
  }

  #noteReady(status: TransactionStatus): void {
    const query = this.#failedQuery ?? activeQueryOf(this.client);
    const cursorKey = query && this.#cursorKeys.get(query);
    if (cursorKey) this.state.dropOne('cursor', cursorKey);
    this.ready(status, query && this.#takeStatement(query));
    this.#failedQuery = undefined;
  }

  #takeStatement(query: PgQuery): Statement | undefined {
    const index = this.#sent.findIndex(({ text }) => text === query.text);
    // Those ahead of it never reached the server.
    const sent = this.#sent.splice(0, index + 1).at(-1);
    return (
      sent && { ...sent, values: query.values, hasFailed: this.#failedQuery !== undefined, answer: firstValueOf(query) }
    );
  }

  #openCursor(query: PgQuery): void {
    const cursor = cursorOf(query)!;
    // With a space, which the name of a declared cursor is unlikely to have.
    const key = `portal ${(this.#cursorsOpened += 1)}`;
    this.#cursorKeys.set(query, key);
    const sentBefore = this.#sentInAll;
    const hold: Borrowed = {
      isShared: false,
      findWaiters: () =>
        this.#sentInAll > sentBefore && cursor.state === 'idle' ? [{ key: cursor, isSure: true }] : [],
      takeBack() {
        if (query.cursor) mute(query);
        return new Promise((resolve) => cursor.close(resolve));
      },
    };
    const words = query.cursor ? OPEN_STREAM : OPEN_CURSOR;
    this.state.take({ kind: 'cursor', key, ...words, hold }, this.connection.captureCall(this.watch));
  }
}
