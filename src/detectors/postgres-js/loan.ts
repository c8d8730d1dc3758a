// What `sql.begin()` or `sql.reserve()` has lent.
import type { Description, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { blocksQuery, type PostgresSession } from '../toolkit/sql/postgres-session.js';
import { describeWaiting, Loan } from '../toolkit/loan.js';
import type { Watch } from '../toolkit/watch.js';
import { handlerOf, isRollback, sampleQuery, sendOn, type Handler, type Query, type Sql } from './driver.js';
import type { Pool } from './pool.js';

export class SqlLoan extends Loan {
  /** That of its connection, from the first statement that may have left something. */
  session: PostgresSession | undefined;
  readonly cursors = new Set<Resource & { takeBack(): Promise<void> }>();
  #granted: { handler: Handler; giveBack: () => unknown } | undefined;
  #refusal = '';

  constructor(
    watch: Watch,
    private readonly pool: Pool,
    readonly kind: 'transaction' | 'checkout',
    private readonly description: Description,
  ) {
    super(watch, pool, watch.captureCall());
  }

  get isGranted(): boolean {
    return this.#granted !== undefined;
  }

  protected get isAtWork(): boolean {
    const loans = this.watch.shared(SqlLoans);
    return [...this.pool.queriesInFlight].some((query) => loans.of(query) === this);
  }

  get mayHoldLocks(): boolean {
    return this.kind === 'transaction' || this.isHeldUp || this.session?.state.hasAnyUnder(this) === true;
  }

  protected get isHeldUp(): boolean {
    return [...this.cursors].some((cursor) => cursor.status() === 'idle');
  }

  grant(scoped: Sql, giveBack: () => unknown): void {
    this.#granted = { handler: handlerOf(sampleQuery(scoped)), giveBack };
  }

  override end(): void {
    super.end();
    this.cursors.clear();
  }

  protected get activity(): Status {
    return this.isGranted ? this.pool.activity : 'busy';
  }

  describe(): Description {
    return this.isGranted ? this.description : describeWaiting('postgres.js connection');
  }

  /** Why the query may not be sent. Version 3 would run it outside its transaction, on another test's connection. */
  refusalOf(query: Query): string | undefined {
    // The driver sends its own ROLLBACK the way the borrower would.
    const isDriversRollback = this.kind === 'transaction' && !this.isOver && isRollback(query);
    return this.isTakenBack && !isDriversRollback ? this.#refusal : undefined;
  }

  #send(text: string): Query {
    return sendOn(this.#granted!.handler, this.pool.sql.unsafe(text));
  }

  protected async blocks(serverId: number): Promise<boolean> {
    return (await this.#send(blocksQuery(serverId))).length > 0;
  }

  protected async undoAndFree(message: string): Promise<unknown> {
    this.#refusal = message;
    await Promise.all([...this.cursors].map((cursor) => cursor.takeBack()));
    await this.session?.undo(this, this.kind === 'transaction').catch(() => {});
    // Version 3 sees that a connection can be closed only as the server answers.
    if (this.kind === 'checkout' && this.pool.isEnding) this.#send('select').catch(() => {});
    return this.#granted!.giveBack();
  }

  /** A stand-in for the driver's promise, which stays pending once the loan is taken back. */
  answer<T>(promise: Promise<T>, onValue: (value: T) => void): Promise<T> {
    const standIn = this.standInFor(promise, (value) => (onValue(value), value));
    return withControlsOf(promise, standIn);
  }
}

/** Version 4 lets a wait be cancelled. */
export function withControlsOf<T>(promise: Promise<T>, standIn: Promise<T>): Promise<T> {
  const { cancel, signal } = promise as { cancel?: unknown; signal?: (signal: unknown) => unknown };
  if (!signal) return standIn;
  return Object.assign(standIn, {
    cancel,
    signal(abortSignal: unknown) {
      signal(abortSignal);
      return standIn;
    },
  });
}

/** Leads from a query to the loan that it is sent under. */
export class SqlLoans {
  readonly byHandler = new WeakMap<Handler, SqlLoan>();

  of(query: Query): SqlLoan | undefined {
    return this.byHandler.get(handlerOf(query));
  }
}
