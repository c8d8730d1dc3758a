// Follows `sql.begin()`, `sql.reserve()` and `sql.listen()`, and says how each is taken back.
import { track } from '../../../platform/under-way.js';
import { nextTurn } from '../../../platform/unmocked.js';
import type { Watch } from '../../toolkit/watch.js';
import { handlerOf, sampleQuery, type Sql } from './driver.js';
import { SqlLoan, SqlLoans } from './loan.js';
import type { Pool } from './pool.js';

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
    const loan = new SqlLoan(watch.owner, pool, 'transaction', {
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
    const loan = new SqlLoan(watch.owner, pool, 'checkout', {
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
    const loan = new SqlLoan(watch.owner, pool, 'subscription', {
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
