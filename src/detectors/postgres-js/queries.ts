// Instruments the driver's `Query` class, once for each copy of the driver.
import { Awaiter } from '../toolkit/awaiter.js';
import { NO_CALL, type Call } from '../toolkit/call.js';
import { FirstUses } from '../toolkit/first-uses.js';
import { RunningStatements } from '../toolkit/running-statements.js';
import { onAssigned, oncePerDefiner } from '../toolkit/shapes.js';
import { mayLeaveState } from '../toolkit/sql/postgres-session.js';
import { isTestsOwnCode } from '../toolkit/sql/settings.js';
import type { Watch } from '../toolkit/watch.js';
import { openCursor } from './cursors.js';
import type { Query } from './driver.js';
import * as driver from './driver.js';
import { SqlLoans } from './loan.js';
import type { Pool } from './pool.js';
import { mayEndTransaction, Sessions } from './sessions.js';
import { addStatements } from './steps.js';

/** Opens a pool that was made before the entry ran, at its first query. */
function adopt(watch: Watch, pool: Pool): void {
  const firstUse = watch.shared(FirstUses).take(pool.sql);
  if (!firstUse) return;
  watch.answerFor(...firstUse.origin.packages.slice(0, 1));
  if (firstUse.owner) pool.entry = watch.openFor(firstUse, pool);
}

function captureWithAwaiter(watch: Watch, query: Query): Call {
  const awaiter = new Awaiter();
  watch.around(query, 'then', (proceed, _query, handlers) => {
    // In a transaction the driver adds a catch() of its own, which nobody awaits.
    if (!handlers[0]) return proceed();
    const given = handlers.splice(0, 2, awaiter.note) as [];
    return (proceed() as Promise<unknown>).then(...given);
  });
  return awaiter.lend(() => watch.captureCall());
}

/** Returns a function that follows the queries of one pool. */
export function watchQueries(watch: Watch): (pool: Pool) => void {
  const byPoolKey = new WeakMap<object, Sessions>();
  const calls = new WeakMap<object, Call>();
  const waiters = new WeakMap<object, Call>();
  const sessionsOf = (query: Query): Sessions | undefined => byPoolKey.get(driver.poolKeyOf(query) ?? query);

  /** `await` starts a query from a stack with no line of the user's, so the line is taken as the query is made. */
  function noteCall(query: Query): void {
    const text = driver.literalsOf(query).join(' ');
    const hasNotedFragment = driver.argumentsOf(query).some((fragment) => calls.has(fragment as object));
    if (hasNotedFragment || mayLeaveState(text)) calls.set(query, captureWithAwaiter(watch, query));
    else if (mayEndTransaction(text)) calls.set(query, NO_CALL);
    // It may come to wait for a lock.
    if (watch.shared(RunningStatements).listBlockers().length > 0) waiters.set(query, watch.captureCall());
  }

  function noteStart(query: Query): void {
    const sessions = sessionsOf(query);
    if (!sessions) return;
    const { pool } = sessions;
    adopt(watch, pool);
    pool.isDisconnected = false;
    watch.shared(RunningStatements).noteSending(pool.reference);
    if (driver.isCursor(query)) return pool.noteCursor(query);
    pool.queriesInFlight.add(query);
    driver.onSettled(watch, query, () => pool.queriesInFlight.delete(query));
    const call = calls.get(query);
    if (waiters.has(query)) pool.calls.set(query, waiters.get(query)!);
    // Outside a loan, each query borrows a connection for itself.
    const borrowing = isTestsOwnCode() ? (watch.shared(SqlLoans).of(query) ?? {}) : undefined;
    if (borrowing && !driver.isDriversOwn(query)) sessions.noteUse(query, borrowing);
    // What `sql.begin()` starts is reported as a loan.
    const isLoan = call !== NO_CALL && driver.isDriversOwn(query);
    if (call && !isLoan && !driver.isOnlyDescribed(query)) sessions.follow(query, { ...call, borrowing });
  }

  const instrument = oncePerDefiner('handle', (prototype) => {
    onAssigned(prototype, driver.FIELD_AFTER_STATEMENT, watch.guard(noteCall));
    watch.around<Query>(prototype, 'handle', (proceed, query) => {
      if (driver.hasStarted(query)) return proceed();
      const loan = watch.shared(SqlLoans).of(query);
      const refusal = loan?.refusalOf(query);
      if (refusal !== undefined) return driver.refuse(query, refusal);
      loan?.noteStatement();
      noteStart(query);
      return proceed();
    });
    watch.around<Query>(prototype, 'cursor', (proceed, query, args) => {
      const pool = sessionsOf(query)?.pool;
      return pool ? openCursor(watch, pool, query, args, proceed) : proceed();
    });
    watch.addSteps(prototype, addStatements);
  });

  return (pool) => {
    const sample = driver.sampleQuery(pool.sql);
    byPoolKey.set(driver.poolKeyOf(sample)!, new Sessions(watch, pool));
    instrument(Object.getPrototypeOf(sample) as object);
  };
}
