// Follows a pg client's statements to the server's answer, and tells its session.
import { captureCallOn, discardImplicitLoan, driverViews, evictIfStale, lenders } from '../connections.js';
import { mute } from '../emitters.js';
import type { Call } from '../holdings.js';
import { mayLeaveState, PostgresSession, type Statement, type TransactionStatus } from '../postgres-session.js';
import type { Watch } from '../watch.js';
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

export function watchStatements(watch: Watch, prototype: object): (client: PgClient) => void {
  const states = new WeakMap<PgClient, ClientState>();
  const { query } = prototype as { query: Query };

  watch.around<PgClient>(prototype, 'query', (proceed, client, [config]) => {
    if (config) {
      evictIfStale(client);
      if (!states.has(client)) states.set(client, new ClientState(watch, client, query));
      states.get(client)!.noteQuery(config as string | PgQuery);
    }
    return proceed();
  });
  watch.around<PgClient>(prototype, '_handleErrorMessage', (proceed, client) => {
    states.get(client)?.noteError();
    return proceed();
  });
  watch.around<PgClient>(prototype, '_handleReadyForQuery', (proceed, client, [message]) => {
    states.get(client)?.noteReady((message as { status: TransactionStatus }).status);
    return proceed();
  });

  return (client) =>
    driverViews.set(client, {
      isBusy: () => isAtWork(client),
      isInTransaction: () => (states.get(client)?.session.holdings.list('transaction').length ?? 0) > 0,
      holdsState: () => states.get(client)?.session.holdings.isEmpty === false,
      silence: () => silence(client),
    });
}
