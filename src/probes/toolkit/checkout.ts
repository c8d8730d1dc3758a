// What the pools of all drivers have in common: a wait for a connection, and then the loan of one.
import { context } from '../../ledger/context.js';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Description, Entry, Resource, Status, Tenure } from '../../ledger/entry.js';
import { NOBODY } from '../../ledger/scope.js';
import { firstUseOf, noteMade } from './first-uses.js';
import { Borrower, driverViews, evictions, lenders, loans, type Loan } from './connections.js';
import type { Call } from './connection-state.js';
import { notePool } from './pools.js';
import type { Watch } from './watch.js';

export interface PoolCounts {
  /** The driver's own pool, which the user may know through a wrapper. */
  pool: object;
  total: number;
  idle: number;
  waiting: number;
  /** Some connection is connecting or running a query. */
  isBusy: boolean;
}

export const describeCounts = ({ total, idle, waiting }: PoolCounts): string =>
  `(pool: ${total} total, ${idle} idle, ${waiting} waiting)`;

/** A connection of a driver with no probe may be at work for all that can be seen. */
export const isConnectionBusy = (connection: object): boolean => driverViews.get(connection)?.isBusy() ?? true;

/** How one kind of pool behaves. */
export interface PoolType<Pool, Connection> {
  /** Such as `pg pool`, and `pg client`. */
  names: { pool: string; connection: string };
  fixes: { pool: string; connection: string };
  count(pool: Pool): PoolCounts;
  /** `dormant` when it does not hold the process open. */
  status(pool: Pool): Status;
  end(pool: Pool): unknown;
  /** Closes the connection and frees its place in the pool. */
  discard(pool: Pool, connection: Connection): unknown;
  /** Closes a connection that lies idle in the pool. Only a pool that users check out of themselves needs it. */
  evict?(pool: Pool, connection: Connection): void;
  /** Hands a connection back as it is. */
  giveBack(pool: Pool, connection: Connection): void;
  /** Ending the pool ends its loans, rather than waiting for them. */
  endsItsLoans?: boolean;
  /** Whether the packages in the stack are only a wrapper through which the user asked for a connection. */
  isOwnCheckout?(origin: Origin): boolean;
}

/** These layers make the driver's pool themselves, so the user has no pool to end. */
const LAYER_FIXES = new Map([
  ['@prisma/adapter-pg', 'Call await prisma.$disconnect().'],
  ['typeorm', 'Call await dataSource.destroy().'],
  ['drizzle-orm', 'Call await db.$client.end().'],
]);

const poolEntries = new WeakMap<object, Entry>();
const poolsThatConnected = new WeakSet<object>();
const checkouts = new WeakMap<Entry, { pool: object; isGranted: boolean }>();

export const poolOfCheckout = (entry: Entry): object | undefined => checkouts.get(entry)?.pool;

export const isWaiting = (entry: Entry): boolean => checkouts.get(entry)?.isGranted === false;

export function openPool<Pool extends object>(watch: Watch, type: PoolType<Pool, never>, pool: Pool): void {
  noteMade(pool);
  trackPool(watch, type, pool, { owner: currentOwner(), origin: Origin.capture() });
}

function trackPool<Pool extends object>(
  watch: Watch,
  type: PoolType<Pool, never>,
  pool: Pool,
  { owner, origin }: Call,
): void {
  const layerFix = (): string | undefined => origin.packages.map((name) => LAYER_FIXES.get(name)).find(Boolean);
  const resource: Resource = {
    kind: 'pool',
    status() {
      const status = type.status(pool);
      // A pool that never connected holds nothing.
      return status === 'closed' || poolsThatConnected.has(pool) ? status : 'dormant';
    },
    describe: () => ({
      description: `${type.names.pool}, never ended ${describeCounts(type.count(pool))}`,
      fix: layerFix() ?? type.fixes.pool,
    }),
    release: () => type.end(pool),
  };
  notePool(pool, () => watch.attempt(() => (type.status(pool) === 'closed' ? undefined : type.count(pool)), undefined));
  const entry = owner && watch.open(resource, origin, owner);
  if (entry) poolEntries.set(pool, entry);
}

/** What a borrower's promise becomes once its wait is taken back. Rejecting it would be an unhandled rejection. */
export const never = (): Promise<never> => new Promise(() => {});

/** What a pool opens for itself is its own to close, and is not worth a stack. */
export const asPoolsOwn = <T>(work: () => T): T => context.run(NOBODY, work);

export class Checkout<Pool extends object, Connection extends object> implements Resource, Loan {
  readonly kind = 'checkout';
  readonly borrower = new Borrower();
  readonly origin: Origin;
  /** Released, or refused. */
  isOver = false;
  /** From then on the borrower hears nothing more, and its own release does nothing. */
  isTakenBack = false;
  #connection: Connection | undefined;
  /** The connection came out of the pool inside somebody else's transaction. */
  #hasJoinedTransaction = false;

  constructor(
    private readonly watch: Watch,
    private readonly type: PoolType<Pool, Connection>,
    readonly pool: Pool,
    /** Called when it is granted, before the borrower hears. */
    private readonly onGrant?: (connection: Connection) => void,
  ) {
    const firstUse = firstUseOf(pool);
    if (firstUse) trackPool(watch, type, pool, firstUse);
    this.origin = this.borrower.scope ? Origin.capture() : Origin.UNKNOWN;
    const entry = watch.open(this, this.origin);
    if (entry) checkouts.set(entry, this);
  }

  get isGranted(): boolean {
    return this.#connection !== undefined;
  }

  get lender(): Entry | undefined {
    return poolEntries.get(this.pool);
  }

  get isImplicit(): boolean {
    return this.origin.packages.length > 0 && !this.type.isOwnCheckout?.(this.origin);
  }

  /** Stands in for the borrower's callback. The pool calls it from whoever released, but the work is the borrower's. */
  aroundCallback(callback: (...results: unknown[]) => unknown): (...results: unknown[]) => unknown {
    const borrower = context.get();
    return (...results) =>
      this.#answer(results[0] ? undefined : (results[1] as Connection))
        ? context.run(borrower, () => callback(...results))
        : undefined;
  }

  /** Stands in for the borrower's promise. */
  aroundPromise(promise: Promise<Connection>): Promise<Connection> {
    return promise.then(
      (connection) => (this.#answer(connection) ? connection : never()),
      (error: unknown) => {
        if (this.#answer(undefined)) throw error;
        return never();
      },
    );
  }

  /** Returns whether the borrower is to hear the pool's answer. */
  #answer(connection: Connection | undefined): boolean {
    const isWanted = !this.isTakenBack;
    if (connection) this.watch.attempt(() => this.#grant(connection), undefined);
    else this.isOver = true;
    return isWanted;
  }

  #grant(connection: Connection): void {
    poolsThatConnected.add(this.pool);
    if (this.isTakenBack) return asPoolsOwn(() => this.type.giveBack(this.pool, connection));
    endLoanOf(connection);
    this.#connection = connection;
    this.#hasJoinedTransaction = driverViews.get(connection)?.isInTransaction() === true;
    loans.set(connection, this);
    if (this.lender) lenders.set(connection, this.lender);
    this.onGrant?.(connection);
  }

  status(): Status {
    if (this.isOver || this.isTakenBack) return 'closed';
    if (this.type.endsItsLoans && this.type.status(this.pool) === 'closed') return 'closed';
    const connection = this.#connection;
    if (!connection) return this.type.count(this.pool).isBusy ? 'busy' : 'idle';
    // The user asked a layer for a transaction, and that is what gets reported.
    if (driverViews.get(connection)?.isInTransaction() && !this.#hasJoinedTransaction && this.isImplicit)
      return 'dormant';
    return isConnectionBusy(connection) ? 'busy' : 'idle';
  }

  tenure(): Tenure {
    // An unknown driver's connection may hold anything.
    const connection = this.borrower.isTeardown && !this.#hasJoinedTransaction ? this.#connection : undefined;
    return connection && (driverViews.get(connection)?.holdsState() ?? true) ? 'lasting' : 'borrowed';
  }

  ownsState(): boolean {
    if (this.borrower.isTeardown || this.#hasJoinedTransaction) return false;
    // State that stays behind in the pool may be meant for its next user: sent through the pool itself, or used since.
    return !this.isOver || (!this.isImplicit && !this.borrower.isSetUp && loans.get(this.#connection!) === this);
  }

  shutOut(): void {
    const { type, pool } = this;
    const connection = this.#connection!;
    evictions.set(connection, () => asPoolsOwn(() => type.evict?.(pool, connection)));
  }

  describe(): Description {
    const { names, fixes } = this.type;
    const counts = describeCounts(this.type.count(this.pool));
    return this.#connection
      ? { description: `${names.connection}, checked out and not released ${counts}`, fix: fixes.connection }
      : {
          description: `checkout still waiting for a ${names.connection} ${counts}`,
          fix: 'Await it, and release what it is waiting behind.',
        };
  }

  release(): unknown {
    if (this.isTakenBack) return undefined;
    this.isTakenBack = true;
    const connection = this.#connection;
    if (!connection) return undefined;
    const view = driverViews.get(connection);
    // On a new connection, the pool's next statement would run outside that transaction.
    if (this.#hasJoinedTransaction && view?.isInTransaction()) return this.type.giveBack(this.pool, connection);
    view?.silence();
    return this.type.discard(this.pool, connection);
  }
}

export function endLoanOf(connection: unknown): void {
  const loan = loans.get(connection as object);
  if (loan) loan.isOver = true;
}
