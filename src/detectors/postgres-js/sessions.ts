// Follows what statements leave on each connection of a pool.
import type { Status } from '../../core/resource.js';
import type { Entry } from '../../core/scope.js';
import {
  beginsTransaction,
  endsTransaction,
  PostgresSession,
  type PostgresConnection,
  type TransactionStatus,
} from '../toolkit/sql/postgres-session.js';
import { statementsOf } from '../toolkit/sql/statements.js';
import type { Call } from '../toolkit/call.js';
import type { Watch } from '../toolkit/watch.js';
import {
  backendOf,
  handlerOf,
  isLost,
  onSettled,
  sendOn,
  statementOf,
  traceConnection,
  type Backend,
  type DriverConnection,
  type Handler,
  type Query,
} from './driver.js';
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

class ServerConnection implements PostgresConnection {
  readonly session: PostgresSession;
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
    this.#pid = backend.pid;
    this.session = new PostgresSession(watch, this);
  }

  get isGone(): boolean {
    return (
      this.isClosed || this.backend.pid !== this.#pid || (this.connection !== undefined && isLost(this.connection))
    );
  }

  status(): Status {
    return this.isGone || this.pool.isEnded ? 'closed' : this.pool.activity;
  }

  lender(): Entry | undefined {
    return this.pool.entry;
  }

  async hasRows(text: string): Promise<boolean> {
    if (!this.pool.canInterrupt(this.backend)) throw new Error('the connection is in use');
    this.connection ??= await this.#find();
    if (!this.connection || this.isGone) return false;
    const rows = await sendOn(this.connection, this.pool.sql.unsafe(text));
    if (/^rollback\b/.test(text)) this.session.ready('I', undefined);
    return rows.length > 0;
  }

  /** Version 3 takes its idle connections in turn, so one round of queries meets each that is still open. */
  async #find(): Promise<DriverConnection | undefined> {
    for (let turn = 0; turn < this.pool.sql.options.max && !this.isGone; turn += 1) {
      const query = this.pool.sql.unsafe('select');
      const taker = traceConnection(query);
      await sendOn(this.handler, query);
      if (backendOf(query) === this.backend) return taker();
    }
    return undefined;
  }
}

export class Sessions {
  readonly #byBackend = new WeakMap<Backend, ServerConnection>();
  readonly #byConnectionId = new Map<number, ServerConnection>();

  constructor(
    private readonly watch: Watch,
    private readonly pool: Pool,
  ) {
    pool.sql.options.onclose ??= () => {};
    watch.around(pool.sql.options, 'onclose', (proceed, _options, [id]) => {
      const closed = this.#byConnectionId.get(id as number);
      if (closed) closed.isClosed = true;
      this.#byConnectionId.delete(id as number);
      return proceed();
    });
  }

  /** Called before the query is sent. */
  follow(query: Query, call: Call): void {
    const taker = traceConnection(query);
    onSettled(this.watch, query, (hasFailed, rows) => {
      const backend = backendOf(query);
      if (!backend) return;
      const { session } = this.#serverOf(backend, handlerOf(query), taker());
      const loan = this.watch.shared(SqlLoans).of(query);
      if (loan) loan.session = session;
      const statement = {
        ...statementOf(query),
        call: { ...call, loan },
        hasFailed,
        answer: firstValueOf(rows),
      };
      session.ready(statusAfter(statement.text, hasFailed, session.isInTransaction), statement);
    });
  }

  #serverOf(backend: Backend, handler: Handler, connection: DriverConnection | undefined): ServerConnection {
    let server = this.#byBackend.get(backend);
    if (!server || server.isGone) {
      server = new ServerConnection(this.watch, this.pool, backend, handler);
      this.#byBackend.set(backend, server);
    }
    server.connection ??= connection;
    if (connection) this.#byConnectionId.set(connection.id, server);
    return server;
  }
}
