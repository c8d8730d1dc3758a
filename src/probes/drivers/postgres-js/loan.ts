// What `sql.begin()`, `sql.reserve()` or `sql.listen()` has lent.
import type { Kind } from '../../../model/kinds.js';
import type { Description, Lifetime, Status } from '../../../model/resource.js';
import type { Entry, Resource, Scope } from '../../../ledger/scope.js';
import type { Call } from '../../toolkit/call.js';
import type { ConnectionState } from '../../toolkit/connection-state.js';
import { describeWaiting, Loan } from '../../toolkit/loan.js';
import type { Watch } from '../../toolkit/watch.js';
import { handlerOf, isRollback, type Handler, type Query } from './driver.js';
import type { Pool } from './pool.js';

export class SqlLoan extends Loan implements Resource {
  /** Set when the loan is granted. */
  giveBack: (() => unknown) | undefined;
  /** What its connection holds, from the first statement that may have left something. */
  state: ConnectionState | undefined;
  #hasOutlastedTest = false;
  /** How many queries the pool had started when this was released. */
  #queriesAtRelease = 0;

  constructor(
    borrower: Scope | undefined,
    private readonly pool: Pool,
    readonly kind: Kind,
    private readonly description: Description,
  ) {
    super(borrower);
  }

  get lender(): Entry | undefined {
    return this.pool.entry;
  }

  status(): Status {
    if (this.isOver || this.isTakenBack) return 'closed';
    if (this.#isGone) return this.#hasOutlastedTest ? 'idle' : 'closed';
    return this.giveBack ? this.pool.activity : 'busy';
  }

  /** `sql.end()` closes the listener at once, but waits for a connection that is on loan. */
  get #isGone(): boolean {
    return this.kind === 'subscription' ? this.pool.isEnded : this.pool.isDrained;
  }

  override lifetime(): Lifetime {
    // The pool's listeners share one connection.
    return this.kind === 'subscription' ? 'lasting' : super.lifetime();
  }

  protected holdsState(): boolean {
    return this.kind === 'transaction' || this.state?.isEmpty === false;
  }

  protected isLatestUse(): boolean {
    return this.pool.queriesStarted === this.#queriesAtRelease;
  }

  outlastTest(): boolean {
    this.#hasOutlastedTest = !this.#isGone;
    return true;
  }

  shutOut(): void {
    // One that is still out is taken back by the same verdict.
    this.isTakenBack ||= this.isOver;
  }

  describe(): Description {
    return this.giveBack || this.kind === 'subscription' ? this.description : describeWaiting('postgres.js connection');
  }

  release(): unknown {
    this.isTakenBack = true;
    return this.#isGone ? undefined : this.giveBack?.();
  }

  /** A stand-in for the driver's promise, which stays pending once the loan is taken back. */
  answer<T>(promise: Promise<T>, onValue: (value: T) => void): Promise<T> {
    const answer = this.standInFor(promise, onValue);
    // Version 4 lets a wait be cancelled.
    const { cancel, signal } = promise as { cancel?: unknown; signal?: (signal: unknown) => unknown };
    if (!signal) return answer;
    return Object.assign(answer, {
      cancel,
      signal(abortSignal: unknown) {
        signal(abortSignal);
        return answer;
      },
    });
  }

  /** For a loan that the borrower ends by calling a method of what it got. */
  endsWith(watch: Watch, granted: object, method: PropertyKey): void {
    watch.around(granted, method, (proceed) => {
      if (this.isTakenBack) return this.kind === 'subscription' ? Promise.resolve() : undefined;
      this.isOver = true;
      this.#queriesAtRelease = this.pool.queriesStarted;
      return proceed();
    });
  }
}

/** Leads from a query to the loan that it is sent under. */
export class SqlLoans {
  readonly byHandler = new WeakMap<Handler, SqlLoan>();

  /** Version 3 would run such a query outside its transaction, on a connection that is now another test's. */
  isTakenBack(query: Query): boolean {
    const loan = this.byHandler.get(handlerOf(query));
    if (!loan?.isTakenBack) return false;
    // The driver sends its own ROLLBACK the way the borrower would.
    return loan.isOver || loan.kind !== 'transaction' || !isRollback(query);
  }

  /** Ties what a statement leaves on its connection to the loan that it was sent under, if there was one. */
  tie(query: Query, call: Call, state: ConnectionState): Call {
    const loan = this.byHandler.get(handlerOf(query));
    if (!loan) return call;
    loan.state = state;
    return loan.isTakenBy(call.owner) ? { ...call, checkout: loan } : call;
  }
}
