// Follows a pg client's statements to the server's answer, and tells its session.
import { mayLeaveState, PostgresSession, type Statement, type TransactionStatus } from '../sql/postgres-session.js';
import type { Call } from '../../toolkit/call.js';
import type { Connection } from '../../toolkit/connections.js';
import { mute } from '../../toolkit/quietly.js';
import type { Watch } from '../../toolkit/watch.js';
import { activeQueryOf, cursorOf, firstValueOf, type PgClient, type PgQuery } from './driver.js';

type Query = (this: PgClient, sql: string) => Promise<{ rows: unknown[] } | { rows: unknown[] }[]>;

class Statements {
  readonly session: PostgresSession;
  /** Statements that may leave state, sent and not yet answered. */
  readonly #sent: { text: string; call: Call }[] = [];
  readonly #cursorKeys = new WeakMap<object, string>();
  #cursorsOpened = 0;
  /** pg forgets the active query at an error, before the server says that it is ready. */
  #failedQuery: PgQuery | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly client: PgClient,
    readonly connection: Connection,
    query: Query,
  ) {
    this.session = connection.session = new PostgresSession(watch, {
      status: () => connection.status(),
      lender: () => connection.entry,
      hasRows: async (sql) => [await query.call(client, sql)].flat().some(({ rows }) => rows.length > 0),
      discardLoan: () => connection.discardImplicitLoan(),
    });
  }

  noteQuery(config: string | PgQuery): void {
    const text = typeof config === 'string' ? config : config.text;
    if (typeof config !== 'string' && cursorOf(config)) this.#openCursor(config);
    else if (typeof text === 'string' && mayLeaveState(text))
      this.#sent.push({ text, call: this.connection.captureCall(this.watch) });
  }

  noteError(): void {
    this.#failedQuery = activeQueryOf(this.client);
    const sent = this.#sent.find(({ text }) => text === this.#failedQuery?.text);
    if (sent) this.session.fail(sent);
  }

  noteReady(status: TransactionStatus): void {
    const query = this.#failedQuery ?? activeQueryOf(this.client);
    const cursorKey = query && this.#cursorKeys.get(query);
    if (cursorKey) this.session.state.dropOne('cursor', cursorKey);
    this.session.ready(status, query && this.#takeStatement(query));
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
    this.session.state.take(
      {
        kind: 'cursor',
        key,
        describe: () =>
          query.cursor
            ? {
                description: 'pg query stream, whose cursor is still open',
                fix: 'Read it to its end, or call stream.destroy().',
              }
            : { description: 'pg cursor, still open', fix: 'Call await cursor.close() in a finally block.' },
        undo: () => {
          if (query.cursor) mute(query);
          return this.connection.discardImplicitLoan() ?? new Promise((resolve) => cursor.close(resolve));
        },
      },
      this.connection.captureCall(this.watch),
    );
  }
}

/** Listens ahead of the client. Its own handlers cannot be wrapped once it has connected, since it binds them. */
function follow(watch: Watch, client: PgClient, connection: Connection, query: Query): Statements {
  const statements = new Statements(watch, client, connection, query);
  watch.unowned(() => {
    client.connection.prependListener(
      'errorMessage',
      watch.guard(() => statements.noteError()),
    );
    client.connection.prependListener(
      'readyForQuery',
      watch.guard(({ status }: { status: TransactionStatus }) => statements.noteReady(status)),
    );
  });
  return statements;
}

/** `onFirstQuery` is called ahead of each client's first statement. */
export function watchStatements(watch: Watch, prototype: object, onFirstQuery: (client: PgClient) => Connection): void {
  const { query } = prototype as { query: Query };
  const byClient = new WeakMap<PgClient, Statements>();
  watch.around<PgClient>(prototype, 'query', (proceed, client, [config]) => {
    if (!config) return proceed();
    let statements = byClient.get(client);
    if (!statements) byClient.set(client, (statements = follow(watch, client, onFirstQuery(client), query)));
    statements.connection.evictIfStale();
    statements.noteQuery(config as string | PgQuery);
    return proceed();
  });
}
