// Follows a pg client's statements to the server's answer, and tells its session.
import { context } from '../../../ledger/context.js';
import { NOBODY } from '../../../ledger/scope.js';
import {
  captureCallOn,
  discardImplicitLoan,
  evictIfStale,
  lenders,
  type DriverView,
} from '../../toolkit/connections.js';
import { mute } from '../../toolkit/emitters.js';
import type { Call } from '../../toolkit/connection-state.js';
import { mayLeaveState, PostgresSession, type Statement, type TransactionStatus } from '../sql/postgres-session.js';
import type { Watch } from '../../toolkit/watch.js';
import {
  activeQueryOf,
  cursorOf,
  firstValueOf,
  isAtWork,
  isOver,
  silence,
  type PgClient,
  type PgQuery,
} from './driver.js';

type Query = (this: PgClient, sql: string) => Promise<{ rows: unknown[] } | { rows: unknown[] }[]>;

const states = new WeakMap<PgClient, ClientState>();

class ClientState {
  readonly session: PostgresSession;
  /** Statements that may leave state, sent and not yet answered. */
  readonly #sent: { text: string; call: Call }[] = [];
  readonly #cursorKeys = new WeakMap<object, string>();
  #cursorsOpened = 0;
  /** pg forgets the active query at an error, before the server says that it is ready. */
  #failedQuery: PgQuery | undefined;

  constructor(
    watch: Watch,
    private readonly client: PgClient,
    query: Query,
  ) {
    this.session = new PostgresSession(watch, {
      status: () => (isOver(client) ? 'closed' : isAtWork(client) ? 'busy' : 'idle'),
      lender: () => lenders.get(client),
      hasRows: async (sql) => [await query.call(client, sql)].flat().some(({ rows }) => rows.length > 0),
      discardLoan: () => discardImplicitLoan(client),
    });
  }

  noteQuery(config: string | PgQuery): void {
    const text = typeof config === 'string' ? config : config.text;
    if (typeof config !== 'string' && cursorOf(config)) this.#openCursor(config);
    else if (typeof text === 'string' && mayLeaveState(text))
      this.#sent.push({ text, call: captureCallOn(this.client) });
  }

  noteError(): void {
    this.#failedQuery = activeQueryOf(this.client);
    const sent = this.#sent.find(({ text }) => text === this.#failedQuery?.text);
    if (sent) this.session.fail(sent);
  }

  noteReady(status: TransactionStatus): void {
    const query = this.#failedQuery ?? activeQueryOf(this.client);
    const cursorKey = query && this.#cursorKeys.get(query);
    if (cursorKey) this.session.holdings.dropOne('cursor', cursorKey);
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
    this.session.holdings.take(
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
          return discardImplicitLoan(this.client) ?? new Promise((resolve) => cursor.close(resolve));
        },
      },
      captureCallOn(this.client),
    );
  }
}

export const viewOf = (client: PgClient): DriverView => ({
  isBusy: () => isAtWork(client),
  isInTransaction: () => states.get(client)?.session.isInTransaction === true,
  holdsState: () => states.get(client)?.session.holdings.isEmpty === false,
  silence: () => silence(client),
});

/** Listens ahead of the client. Its own handlers cannot be wrapped once it has connected, since it binds them. */
function follow(watch: Watch, client: PgClient, query: Query): ClientState {
  const state = new ClientState(watch, client, query);
  context.run(NOBODY, () => {
    client.connection.prependListener(
      'errorMessage',
      watch.guard(() => state.noteError()),
    );
    client.connection.prependListener(
      'readyForQuery',
      watch.guard(({ status }: { status: TransactionStatus }) => state.noteReady(status)),
    );
  });
  states.set(client, state);
  return state;
}

/** `onFirstQuery` is called ahead of each client's first statement. */
export function watchStatements(watch: Watch, prototype: object, onFirstQuery: (client: PgClient) => void): void {
  const { query } = prototype as { query: Query };
  watch.around<PgClient>(prototype, 'query', (proceed, client, [config]) => {
    if (!config) return proceed();
    if (!states.has(client)) onFirstQuery(client);
    evictIfStale(client);
    (states.get(client) ?? follow(watch, client, query)).noteQuery(config as string | PgQuery);
    return proceed();
  });
}
