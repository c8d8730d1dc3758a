// Instruments the driver's `Query` class, once for each copy of the driver.
import { Stack } from '../../host/stacks/stack.js';
import type { Call } from '../toolkit/call.js';
import { FirstUses } from '../toolkit/first-uses.js';
import { RunningStatements } from '../toolkit/running-statements.js';
import { onAssigned } from '../toolkit/shapes.js';
import { mayLeaveState } from '../toolkit/sql/postgres-session.js';
import type { Watch } from '../toolkit/watch.js';
import { openCursor } from './cursors.js';
import {
  argumentsOf,
  FIELD_AFTER_STATEMENT,
  hasStarted,
  isCursor,
  isDriversOwn,
  isOnlyDescribed,
  literalsOf,
  onSettled,
  poolKeyOf,
  refuse,
  sampleQuery,
  type Query,
} from './driver.js';
import { SqlLoans } from './loan.js';
import type { Pool } from './pool.js';
import { mayEndTransaction, Sessions } from './sessions.js';

const NO_CALL: Call = { owner: undefined, origin: Stack.UNKNOWN };

export class Queries {
  readonly #instrumented = new WeakSet<object>();
  readonly #pools = new WeakMap<object, { pool: Pool; sessions: Sessions }>();
  readonly #calls = new WeakMap<object, Call>();

  constructor(private readonly watch: Watch) {}

  follow(pool: Pool): void {
    const sample = sampleQuery(pool.sql);
    this.#pools.set(poolKeyOf(sample)!, { pool, sessions: new Sessions(this.watch, pool) });
    const prototype = Object.getPrototypeOf(sample) as object;
    if (this.#instrumented.has(prototype)) return;
    this.#instrumented.add(prototype);
    this.#instrument(prototype);
  }

  #instrument(prototype: object): void {
    const { watch } = this;
    const loans = watch.shared(SqlLoans);
    onAssigned(
      prototype,
      FIELD_AFTER_STATEMENT,
      watch.guard((query: Query) => this.#noteCall(query)),
    );
    watch.around<Query>(prototype, 'handle', (proceed, query) => {
      if (hasStarted(query)) return proceed();
      const loan = loans.of(query);
      const refusal = loan?.refusalOf(query);
      if (refusal !== undefined) return refuse(query, refusal);
      loan?.noteStatement();
      this.#noteStart(query);
      return proceed();
    });
    watch.around<Query>(prototype, 'cursor', (proceed, query, args) => {
      const pool = this.#pools.get(poolKeyOf(query) ?? query)?.pool;
      return pool ? openCursor(watch, pool, query, args, proceed) : proceed();
    });
  }

  /** `await` starts a query from a stack with no line of the user's, so the line is taken as the query is made. */
  #noteCall(query: Query): void {
    const text = literalsOf(query).join(' ');
    const hasNotedFragment = argumentsOf(query).some((fragment) => this.#calls.has(fragment as object));
    if (hasNotedFragment || mayLeaveState(text)) this.#calls.set(query, this.watch.captureCall());
    else if (mayEndTransaction(text)) this.#calls.set(query, NO_CALL);
  }

  #noteStart(query: Query): void {
    const { pool, sessions } = this.#pools.get(poolKeyOf(query) ?? query) ?? {};
    if (!pool || !sessions) return;
    this.#adopt(pool);
    pool.isDisconnected = false;
    this.watch.shared(RunningStatements).noteSending(pool.reference);
    if (isCursor(query)) return pool.noteCursor(query);
    pool.queriesInFlight.add(query);
    onSettled(this.watch, query, () => pool.queriesInFlight.delete(query));
    const call = this.#calls.get(query);
    // What `sql.begin()` starts is reported as a loan.
    const isLoan = call !== NO_CALL && isDriversOwn(query);
    if (call && !isLoan && !isOnlyDescribed(query)) sessions.follow(query, call);
  }

  #adopt(pool: Pool): void {
    const firstUse = this.watch.shared(FirstUses).take(pool.sql);
    if (!firstUse) return;
    this.watch.answerFor(...firstUse.origin.packages.slice(0, 1));
    if (firstUse.owner) pool.entry = this.watch.openFor(firstUse, pool);
  }
}
