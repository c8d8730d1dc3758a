// Follows what statements leave on each connection of a pool.
import {
  beginsTransaction,
  endsTransaction,
  PostgresSession,
  type TransactionStatus,
} from '../toolkit/sql/postgres-session.js';
import { statementsOf } from '../toolkit/sql/statements.js';
import type { Call } from '../toolkit/call.js';
import type { Watch } from '../toolkit/watch.js';
import type { Backend, DriverConnection, Handler, Query } from './driver.js';
import * as driver from './driver.js';
import { SqlLoans } from './loan.js';
import type { Pool } from './pool.js';

export const mayEndTransaction = (text: string): boolean => /\b(commit|end|abort|rollback|transaction)\b/i.test(text);

/** Version 3 keeps the server's word to itself. Where a failed script leaves doubt, the transaction is taken to be over. */
function statusAfter(text: string, hasFailed: boolean, wasInTransaction: boolean): TransactionStatus {
  let isInTransaction = wasInTransaction;
  for (const statement of statementsOf(text)) {
    if (beginsTransaction(statement)) isInTransaction ||= !hasFailed;
    else if (endsTransaction(statement, hasFailed)) isInTransaction = false;
  }
  if (!isInTransaction) return 'I';
  return hasFailed ? 'E' : 'T';
}

function firstValueOf(rows: unknown): unknown {
  const [row] = Array.isArray(rows) ? (rows as unknown[]) : [];
  return typeof row === 'object' && row !== null ? Object.values(row)[0] : undefined;
}

class SqlSession extends PostgresSession {
  readonly #pid: number;
  connection: DriverConnection | undefined;
  isClosed = false;

  constructor(
    watch: Watch,
    private readonly pool: Pool,
    private readonly backend: Backend,
    /** What sent the first statement. */
    private readonly handler: Handler,
  ) {
    super(watch, { status: () => (this.isGone || pool.isEnded ? 'closed' : pool.activity), lender: () => pool.entry });
    this.#pid = backend.pid;
  }

  get isGone(): boolean {
    return (
      this.isClosed ||
      this.backend.pid !== this.#pid ||
      (this.connection !== undefined && driver.isLost(this.connection))
    );
  }

  protected async hasRows(text: string): Promise<boolean> {
    if (!this.pool.canInterrupt(this.backend)) throw new Error('the connection is in use');
    this.connection ??= await this.#find();
    if (!this.connection || this.isGone) return false;
    const rows = await driver.sendOn(this.connection, this.pool.sql.unsafe(text));
    if (/^rollback\b/.test(text)) this.ready('I', undefined);
    return rows.length > 0;
  }

  /** Version 3 takes its idle connections in turn, so one round of queries meets each that is still open. */
  async #find(): Promise<DriverConnection | undefined> {
    for (let turn = 0; turn < this.pool.sql.options.max && !this.isGone; turn += 1) {
      const query = this.pool.sql.unsafe('select');
      const taker = driver.traceConnection(query);
      await driver.sendOn(this.handler, query);
      if (driver.backendOf(query) === this.backend) return taker();
    }
    return undefined;
  }
}

export class Sessions {
  readonly #byBackend = new WeakMap<Backend, SqlSession>();
  readonly #byConnectionId = new Map<number, SqlSession>();
  #hasHadSettings = false;

  constructor(
    private readonly watch: Watch,
    readonly pool: Pool,
  ) {
    pool.sql.options.onclose ??= () => {};
    watch.around(pool.sql.options, 'onclose', (proceed, _options, [id]) => {
      const closed = this.#byConnectionId.get(id as number);
      if (closed) closed.isClosed = true;
      this.#byConnectionId.delete(id as number);
      return proceed();
    });
  }

  /** Called before the query is sent, when its connection is not yet known. */
  noteUse(query: Query, borrowing: object): void {
    if (!this.#hasHadSettings) return;
    driver.onSettled(this.watch, query, () => {
      const backend = driver.backendOf(query);
      const session = backend && this.#byBackend.get(backend);
      if (session && !session.isGone) session.settings.noteUse(driver.statementOf(query).text, borrowing);
    });
  }

  /** Called before the query is sent. */
  follow(query: Query, call: Call): void {
    const taker = driver.traceConnection(query);
    driver.onSettled(this.watch, query, (hasFailed, rows) => {
      const backend = driver.backendOf(query);
      if (!backend) return;
      const session = this.#sessionOf(backend, driver.handlerOf(query), taker());
      const loan = this.watch.shared(SqlLoans).of(query);
      if (loan) loan.session = session;
      const statement = {
        ...driver.statementOf(query),
        call: { ...call, loan },
        hasFailed,
        answer: firstValueOf(rows),
      };
      session.ready(statusAfter(statement.text, hasFailed, session.isInTransaction), statement);
      this.#hasHadSettings ||= session.settings.isAnyLeft;
    });
  }

  #sessionOf(backend: Backend, handler: Handler, connection: DriverConnection | undefined): SqlSession {
    let session = this.#byBackend.get(backend);
    if (!session || session.isGone) {
      session = new SqlSession(this.watch, this.pool, backend, handler);
      this.#byBackend.set(backend, session);
    }
    session.connection ??= connection;
    if (connection) this.#byConnectionId.set(connection.id, session);
    return session;
  }
}
