// What `sql.begin()`, `sql.reserve()` and `sql.listen()` lend.
import type { Kind } from '../../../model/kinds.js';
import type { Description, Entry, Resource, Status, Tenure } from '../../../ledger/entry.js';
import { nextTurn } from '../../../platform/unmocked.js';
import { never } from '../../toolkit/checkout.js';
import { Borrower } from '../../toolkit/connections.js';
import type { Call, Holdings, OwnCheckout } from '../../toolkit/connection-state.js';
import type { Watch } from '../../toolkit/watch.js';
import { handlerOf, isRollback, sampleQuery, type Handler, type Query, type Sql } from './driver.js';
import { track, type Pool } from './pool.js';

type Callback = (sql: Sql) => unknown;

const WAITING: Description = {
  description: 'checkout still waiting for a postgres.js connection',
  fix: 'Await it, and release what it is waiting behind.',
};

class Loan implements Resource, OwnCheckout {
  readonly borrower = new Borrower();
  isOver = false;
  /** From then on the borrower hears nothing more, and its queries are refused. */
  isTakenBack = false;
  /** Set when the loan is granted. */
  giveBack: (() => unknown) | undefined;
  /** What its connection holds, from the first statement that may have left something. */
  holdings: Holdings | undefined;
  #hasOutlastedTest = false;
  /** How many queries the pool had started when this was released. */
  #queriesAtRelease = 0;

  constructor(
    private readonly pool: Pool,
    readonly kind: Kind,
    private readonly description: Description,
  ) {}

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

  tenure(): Tenure {
    // The pool's listeners share one connection.
    const holdsState = this.kind === 'transaction' || this.holdings?.isEmpty === false;
    return this.kind === 'subscription' || (this.borrower.isTeardown && holdsState) ? 'lasting' : 'borrowed';
  }

  outlastTest(): boolean {
    this.#hasOutlastedTest = !this.#isGone;
    return true;
  }

  ownsState(): boolean {
    // State that stayed behind in the pool, which has been used since, may be meant for its next user.
    const isUnusedSince = this.pool.queriesStarted === this.#queriesAtRelease;
    return !this.borrower.isTeardown && (!this.isOver || (isUnusedSince && !this.borrower.isSetUp));
  }

  shutOut(): void {
    // One that is still out is taken back by the same verdict.
    this.isTakenBack ||= this.isOver;
  }

  describe(): Description {
    return this.giveBack || this.kind === 'subscription' ? this.description : WAITING;
  }

  release(): unknown {
    this.isTakenBack = true;
    return this.#isGone ? undefined : this.giveBack?.();
  }

  /** A stand-in for the driver's promise, which stays pending once the loan is taken back. */
  answer<T>(promise: Promise<T>, onValue: (value: T) => void): Promise<T> {
    const answer = promise.then(
      (value) => {
        onValue(value);
        return this.isTakenBack ? never() : value;
      },
      (error: unknown) => {
        this.isOver = true;
        if (this.isTakenBack) return never();
        throw error;
      },
    );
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

const loansByHandler = new WeakMap<Handler, Loan>();

/** Version 3 would run such a query outside its transaction, on a connection that is now another test's. */
export function isOfLoanTakenBack(query: Query): boolean {
  const loan = loansByHandler.get(handlerOf(query));
  if (!loan?.isTakenBack) return false;
  // The driver sends its own ROLLBACK the way the borrower would.
  return loan.isOver || loan.kind !== 'transaction' || !isRollback(query);
}

/** Ties what a statement leaves on its connection to the loan that it was sent under, if there was one. */
export function underLoan(query: Query, call: Call, holdings: Holdings): Call {
  const loan = loansByHandler.get(handlerOf(query));
  if (!loan) return call;
  loan.holdings = holdings;
  return loan.borrower.is(call.owner) ? { ...call, checkout: loan } : call;
}

/** Ties the queries of a transaction, and of its savepoints, to the loan. */
function adopt(watch: Watch, loan: Loan, scoped: Sql): void {
  loansByHandler.set(handlerOf(sampleQuery(scoped)), loan);
  for (const method of ['savepoint', 'begin'].filter((name) => name in scoped)) {
    watch.around(scoped, method, (proceed, _sql, args) => {
      const callback = args.at(-1);
      if (typeof callback !== 'function') return proceed();
      args[args.length - 1] = (inner: Sql): unknown => {
        watch.attempt(() => adopt(watch, loan, inner), undefined);
        return (callback as Callback)(inner);
      };
      return proceed();
    });
  }
}

function watchBegin(watch: Watch, pool: Pool): void {
  watch.around(pool.sql, 'begin', (proceed, _sql, args) => {
    const index = args[1] ? 1 : 0;
    const callback = args[index];
    if (typeof callback !== 'function') return proceed();
    const loan = new Loan(pool, 'transaction', {
      description: 'postgres.js transaction, whose callback has not ended',
      fix: 'Await sql.begin(), and make its callback return or throw on every path.',
    });
    // The driver rolls back and frees the connection when the callback fails, so that is how it is taken back.
    args[index] = (scoped: Sql): Promise<unknown> =>
      new Promise((resolve, reject) => {
        const abort = (): void => reject(new Error('taken back'));
        if (loan.isTakenBack) return abort();
        loan.giveBack = () => {
          const rolledBack = Promise.allSettled(pool.undoing.cursors).then(() => {
            abort();
            return transaction;
          });
          return track(pool.undoing.transactions, rolledBack);
        };
        watch.attempt(() => adopt(watch, loan, scoped), undefined);
        const result = (callback as Callback)(scoped);
        (Array.isArray(result) ? Promise.all(result) : Promise.resolve(result)).then(resolve, reject);
      });
    const transaction = proceed() as Promise<unknown>;
    watch.open(loan);
    return loan.answer(transaction, () => (loan.isOver = true));
  });
}

function watchReserve(watch: Watch, pool: Pool): void {
  watch.around(pool.sql, 'reserve', (proceed) => {
    const loan = new Loan(pool, 'checkout', {
      description: 'postgres.js connection, reserved and not released',
      fix: 'Call its release() in a finally block.',
    });
    const grant = (reserved: Sql & { release: () => void }): void => {
      const { release } = reserved;
      if (loan.isTakenBack) return release();
      loan.giveBack = async () => {
        // The same verdict may undo what was left on the connection, and that must come first.
        await nextTurn();
        await Promise.allSettled([...pool.undoing.cursors, ...pool.undoing.scripts]);
        release();
      };
      adopt(watch, loan, reserved);
      loan.endsWith(watch, reserved, 'release');
      if (Symbol.dispose in reserved) loan.endsWith(watch, reserved, Symbol.dispose);
    };
    const reserving = proceed() as Promise<Parameters<typeof grant>[0]>;
    watch.open(loan);
    return loan.answer(reserving, watch.guard(grant));
  });
}

function watchListen(watch: Watch, pool: Pool): void {
  watch.around(pool.sql, 'listen', (proceed, _sql, [channel]) => {
    const loan = new Loan(pool, 'subscription', {
      description: `PostgreSQL LISTEN on ${String(channel)}`,
      fix: 'Call unlisten() on what sql.listen() resolves to.',
    });
    const grant = (listener: { unlisten: () => Promise<unknown> }): void => {
      loan.giveBack = listener.unlisten;
      if (loan.isTakenBack) listener.unlisten().catch(() => {});
      loan.endsWith(watch, listener, 'unlisten');
    };
    const listening = proceed() as Promise<Parameters<typeof grant>[0]>;
    watch.open(loan);
    return loan.answer(listening, watch.guard(grant));
  });
}

export function watchLoans(watch: Watch, pool: Pool): void {
  watchBegin(watch, pool);
  watchListen(watch, pool);
  // New in version 3.4.
  if ('reserve' in pool.sql) watchReserve(watch, pool);
}
