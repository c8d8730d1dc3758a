// Instruments the driver's `Query` class, once for each copy of the driver.
import { Origin } from '../../../ledger/origin.js';
import { firstUseOf } from '../../toolkit/first-uses.js';
import { captureCall, type Call } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import { mayLeaveState } from '../sql/postgres-session.js';
import type { Watch } from '../../toolkit/watch.js';
import { openCursor } from './cursors.js';
import { onAssigned } from './discovery.js';
import {
  argumentsOf,
  hasStarted,
  isCursor,
  isDriversOwn,
  isOnlyDescribed,
  FIELD_AFTER_STATEMENT,
  literalsOf,
  onSettled,
  poolKeyOf,
  refuse,
  sampleQuery,
  type Query,
} from './driver.js';
import { isOfLoanTakenBack } from './loans.js';
import type { Pool } from './pool.js';
import { mayEndTransaction, Sessions } from './sessions.js';

const TAKEN_BACK = 'leakproof took this connection back when the test that checked it out ended.';
const NO_CALL: Call = { owner: undefined, origin: Origin.UNKNOWN };

const instrumented = new WeakSet<object>();
const pools = new WeakMap<object, { pool: Pool; sessions: Sessions }>();
const calls = new WeakMap<object, Call>();

const watchedPoolOf = (query: Query): ReturnType<typeof pools.get> => pools.get(poolKeyOf(query) ?? query);

/** `await` starts a query from a stack with no line of the user's, so the line is taken as the query is made. */
function noteCall(query: Query): void {
  const text = literalsOf(query).join(' ');
  const hasNotedFragment = argumentsOf(query).some((fragment) => calls.has(fragment as object));
  if (hasNotedFragment || mayLeaveState(text)) calls.set(query, captureCall());
  else if (mayEndTransaction(text)) calls.set(query, NO_CALL);
}

function adopt(watch: Watch, pool: Pool): void {
  const firstUse = firstUseOf(pool.sql);
  if (!firstUse) return;
  answerFor(watch, ...firstUse.origin.packages.slice(0, 1));
  if (firstUse.owner) pool.entry = watch.open(pool, firstUse.origin, firstUse.owner);
}

function noteStart(watch: Watch, query: Query): void {
  const { pool, sessions } = watchedPoolOf(query) ?? {};
  if (!pool || !sessions) return;
  adopt(watch, pool);
  pool.isDisconnected = false;
  pool.queriesStarted += 1;
  if (isCursor(query)) return pool.noteCursor(query);
  pool.queriesInFlight.add(query);
  onSettled(watch, query, () => pool.queriesInFlight.delete(query));
  const call = calls.get(query);
  // What `sql.begin()` starts is reported as a loan.
  const isLoan = call !== NO_CALL && isDriversOwn(query);
  if (call && !isLoan && !isOnlyDescribed(query)) sessions.follow(query, call);
}

function instrument(watch: Watch, prototype: object): void {
  onAssigned(prototype, FIELD_AFTER_STATEMENT, watch.guard(noteCall));
  watch.around<Query>(prototype, 'handle', (proceed, query) => {
    if (hasStarted(query)) return proceed();
    if (isOfLoanTakenBack(query)) return refuse(query, TAKEN_BACK);
    noteStart(watch, query);
    return proceed();
  });
  watch.around<Query>(prototype, 'cursor', (proceed, query, args) => {
    const pool = watchedPoolOf(query)?.pool;
    return pool ? openCursor(watch, pool, query, args, proceed) : proceed();
  });
}

export function watchQueries(watch: Watch, pool: Pool): void {
  const sample = sampleQuery(pool.sql);
  pools.set(poolKeyOf(sample)!, { pool, sessions: new Sessions(watch, pool) });
  const prototype = Object.getPrototypeOf(sample) as object;
  if (instrumented.has(prototype)) return;
  instrumented.add(prototype);
  instrument(watch, prototype);
}
