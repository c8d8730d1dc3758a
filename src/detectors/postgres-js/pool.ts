import type { Description, Status } from '../../core/resource.js';
import type { Entry, Resource } from '../../core/scope.js';
import type { Holder } from '../../core/wait.js';
import type { Call } from '../toolkit/call.js';
import type { LendingPool, Loan } from '../toolkit/loan.js';
import type { Whole } from '../toolkit/parts.js';
import type { RunningStatement, Sender } from '../toolkit/running-statements.js';
import { onAssigned } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import type { Backend, Query, Sql } from './driver.js';
import * as driver from './driver.js';

/** One `sql`, which answers for its sockets and timers. */
export class Pool implements Resource, LendingPool, Sender, Whole {
  readonly kind = 'pool';
  readonly name = 'postgres.js pool';
  entry: Entry | undefined;
  readonly queriesInFlight = new Set<Query>();
  /** Of the queries that were worth a stack. */
  readonly calls = new WeakMap<Query, Call>();
  readonly loans = new Set<Loan>();
  readonly reference = new WeakRef(this);
  /** Weak, since a finished one holds its reader. The driver holds those that are running. */
  #cursors: WeakRef<Query>[] = [];
  isEnded = false;
  /** `sql.end()` has returned, so even the connections that were on loan are gone. */
  #isDrained = false;
  /** `sql.close()` drops the connections, and the next query opens new ones. */
  isDisconnected = false;

  constructor(
    watch: Watch,
    readonly sql: Sql,
  ) {
    const noteEnd = (key: PropertyKey): void =>
      watch.after(sql, key, (_sql, _args, ending) => {
        this.isEnded = true;
        // With a timeout, it does not wait for them for ever.
        for (const loan of this.loans) loan.abandon();
        Promise.resolve(ending).then(
          () => this.#noteDrained(),
          () => {},
        );
      });
    watch.noteWhole(this);
    noteEnd('end');
    if ('close' in sql) watch.after(sql, 'close', () => (this.isDisconnected = true));
    // It is assigned after the other methods, and does not go through `sql.end`.
    if (driver.isVersion4(sql)) onAssigned(sql, Symbol.asyncDispose, () => noteEnd(Symbol.asyncDispose));
  }

  #noteDrained(): void {
    this.#isDrained = true;
    for (const loan of this.loans) loan.end();
  }

  get max(): number {
    return this.sql.options.max;
  }

  get isEnding(): boolean {
    return this.isEnded && !this.#isDrained;
  }

  get firstQueued(): Query | undefined {
    return [...this.queriesInFlight, ...this.#liveCursors()].find((query) => !driver.backendOf(query));
  }

  listRunning(): RunningStatement[] {
    return [...this.queriesInFlight].flatMap((statement) => {
      const backend = driver.isRunning(statement) && driver.backendOf(statement);
      return backend ? { statement, serverId: backend.pid, call: this.calls.get(statement) } : [];
    });
  }

  get mayBlockOthers(): boolean {
    return [...this.loans].some(({ isGranted, mayHoldLocks }) => isGranted && mayHoldLocks);
  }

  async findHolders(serverId: number): Promise<Holder[]> {
    const holders = [...this.loans].map(async (loan) =>
      loan.isGranted && (await loan.isBlocking(serverId))
        ? { description: `a ${loan.kind}`, origin: loan.origin, owner: loan.borrower }
        : [],
    );
    return (await Promise.all(holders)).flat();
  }

  isFinished(): boolean {
    return this.#isDrained;
  }

  /** The status of what has been taken from the pool. */
  get activity(): Status {
    return this.queriesInFlight.size > 0 ? 'busy' : 'idle';
  }

  noteCursor(query: Query): void {
    const unfinished = this.#liveCursors().filter((cursor) => driver.isRunning(cursor) || !driver.backendOf(cursor));
    this.#cursors = [...unfinished, query].map((cursor) => new WeakRef(cursor));
  }

  #liveCursors(): Query[] {
    return this.#cursors.flatMap((reference) => reference.deref() ?? []);
  }

  canInterrupt(backend: Backend): boolean {
    return ![...this.#liveCursors(), ...this.queriesInFlight].some(
      (query) => driver.backendOf(query) === backend && driver.isMidExchange(query),
    );
  }

  status(): Status {
    if (this.isEnded) return 'closed';
    const holdsNothing = !driver.hasConnected(this.sql) || this.isDisconnected;
    return this.sql.options.unref_sockets || (holdsNothing && this.activity === 'idle') ? 'dormant' : this.activity;
  }

  describe(): Description {
    return { description: 'postgres.js pool, never ended', fix: 'Call await sql.end().' };
  }

  release(): Promise<void> {
    for (const query of this.queriesInFlight) driver.silence(query);
    this.sql.options.onclose = undefined;
    return this.sql.end({ timeout: 0 });
  }
}
