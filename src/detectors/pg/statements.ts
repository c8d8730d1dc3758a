// Follows a pg client's statements to the server's answer, and tells its session.
import {
  mayLeaveState,
  PostgresSession,
  type Statement,
  type TransactionStatus,
} from '../toolkit/sql/postgres-session.js';
import type { Borrowed } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import { Connections, type Connection } from '../toolkit/connections.js';
import { mute } from '../toolkit/quietly.js';
import type { Watch } from '../toolkit/watch.js';
import { activeQueryOf, cursorOf, firstValueOf, refuse, type PgClient, type PgQuery } from './driver.js';

type Query = (this: PgClient, sql: string) => Promise<{ rows: unknown[] } | { rows: unknown[] }[]>;

class Statements {
  readonly session: PostgresSession;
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
    query: Query,
  ) {
    this.session = connection.session = new PostgresSession(watch, {
      status: () => connection.status(),
      lender: () => connection.entry,
      hasRows: async (sql) => [await query.call(client, sql)].flat().some(({ rows }) => rows.length > 0),
    });
  }

  noteQuery(config: string | PgQuery): void {
    this.#sentInAll += 1;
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
        hold,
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
  const byConnection = new WeakMap<Connection, Statements>();
  watch.around<PgClient>(prototype, 'query', (proceed, handle, args) => {
    if (!args[0]) return proceed();
    const connection = watch.shared(Connections).of(handle);
    const client = connection.subject as PgClient;
    let statements = byConnection.get(connection);
    if (!statements) byConnection.set(connection, (statements = follow(watch, client, onFirstQuery(client), query)));
    const refusal = connection.admit(watch, handle);
    if (refusal) return refuse(client, args, refusal);
    statements.noteQuery(args[0] as string | PgQuery);
    return proceed();
  });
}
