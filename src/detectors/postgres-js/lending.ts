// Follows `sql.begin()`, `sql.reserve()` and `sql.listen()`, and says how a loan is taken back.
import { ConnectionState, type State } from '../toolkit/connection-state.js';
import type { Watch } from '../toolkit/watch.js';
import { handlerOf, sampleQuery, type Sql } from './driver.js';
import { SqlLoan, SqlLoans, withControlsOf } from './loan.js';
import type { Pool } from './pool.js';
import { addReservations } from './steps.js';

type Callback = (sql: Sql) => unknown;

/** Ties the queries of a transaction, and of its savepoints, to the loan. */
function adopt(watch: Watch, loan: SqlLoan, scoped: Sql): void {
  watch.shared(SqlLoans).byHandler.set(handlerOf(sampleQuery(scoped)), loan);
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
    const loan = new SqlLoan(watch, pool, 'transaction', {
      description: 'postgres.js transaction, whose callback has not ended',
      fix: 'Await sql.begin(), and make its callback return or throw on every path.',
    });
    // The driver rolls back and frees the connection when the callback fails, so that is how it is taken back.
    args[index] = (scoped: Sql): Promise<unknown> =>
      new Promise((resolve, reject) => {
        const abort = (): void => reject(new Error('taken back'));
        if (loan.isTakenBack) return abort();
        loan.grant(scoped, () => (abort(), transaction.catch(() => {})));
        watch.attempt(() => adopt(watch, loan, scoped), undefined);
        const result = (callback as Callback)(scoped);
        void (Array.isArray(result) ? Promise.all(result) : Promise.resolve(result))
          .finally(() => loan.noteReturn())
          // A commit would keep a part of what its borrower has sent.
          .then((value) => loan.isTakenBack || resolve(value), reject);
      });
    const transaction = proceed() as Promise<unknown>;
    watch.open(loan, loan.origin);
    return loan.answer(transaction, () => loan.end());
  });
}

function watchReserve(watch: Watch, pool: Pool): void {
  watch.around(pool.sql, 'reserve', (proceed) => {
    const loan = new SqlLoan(watch, pool, 'checkout', {
      description: 'postgres.js connection, reserved and not released',
      fix: 'Call its release() in a finally block.',
    });
    const grant = (reserved: Sql & { release: () => void }): void => {
      const { release } = reserved;
      if (loan.isTakenBack) return release();
      loan.grant(reserved, release);
      adopt(watch, loan, reserved);
      for (const method of ['release', Symbol.dispose].filter((key) => key in reserved)) {
        watch.around(reserved, method, (giveBack) => {
          if (loan.isTakenBack) return undefined;
          loan.noteReturn();
          loan.end();
          return giveBack();
        });
      }
    };
    const reserving = proceed() as Promise<Parameters<typeof grant>[0]>;
    watch.open(loan, loan.origin);
    return loan.answer(reserving, watch.guard(grant));
  });
  watch.addSteps(pool.sql, addReservations);
}

/** The pool's listeners share one connection, which `sql.end()` closes at once. */
function watchListen(watch: Watch, pool: Pool): void {
  watch.around(pool.sql, 'listen', (proceed, _sql, [channel]) => {
    let phase: 'asked' | 'listening' | 'over' = 'asked';
    const listening = proceed() as Promise<object>;
    const connection = new ConnectionState(watch, {
      status: () => (pool.isEnded ? 'closed' : phase === 'asked' ? 'busy' : pool.activity),
      lender: () => pool.entry,
    });
    const subscription: State = {
      kind: 'subscription',
      description: `PostgreSQL LISTEN on ${String(channel)}`,
      fix: 'Call unlisten() on what sql.listen() resolves to.',
      isGivenBack: () => phase === 'over',
    };
    connection.take(subscription, watch.captureCall());
    const grant = watch.guard((listener: object) => {
      phase = 'listening';
      watch.after(listener, 'unlisten', () => (phase = 'over'));
    });
    const standIn = listening.then(
      (listener) => (grant(listener), listener),
      (error: unknown) => {
        phase = 'over';
        throw error;
      },
    );
    return withControlsOf(listening, standIn);
  });
}

export function watchLoans(watch: Watch, pool: Pool): void {
  watchBegin(watch, pool);
  watchListen(watch, pool);
  // New in version 3.4.
  if ('reserve' in pool.sql) watchReserve(watch, pool);
}
