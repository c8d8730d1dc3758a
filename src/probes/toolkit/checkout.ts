// A wait for a pool's connection, and then the loan of one.
import { describeCounts, type Description, type PoolCounts, type Status } from '../../model/resource.js';
import type { Origin } from '../../ledger/origin.js';
import type { Entry, Resource } from '../../ledger/scope.js';
import type { Call } from './call.js';
import type { Connection, Connections, PoolLoan } from './connections.js';
import { describeWaiting, Loan } from './loan.js';
import type { PoolRecord } from './open-pools.js';
import type { Watch } from './watch.js';

/** How one kind of pool behaves. */
export interface PoolType<Pool, Subject> {
  /** Such as `pg pool`, and `pg client`. */
  names: { pool: string; connection: string };
  fixes: { pool: string; connection: string };
  count(pool: Pool): PoolCounts;
  /** `dormant` when it does not hold the process open. */
  status(pool: Pool): Status;
  end(pool: Pool): unknown;
  /** Closes the connection and frees its place in the pool. */
  discard(pool: Pool, connection: Subject): unknown;
  /** Closes a connection that lies idle in the pool. Only a pool that users check out of themselves needs it. */
  evict?(pool: Pool, connection: Subject): void;
  /** Hands a connection back as it is. */
  giveBack(pool: Pool, connection: Subject): void;
  /** Ending the pool ends its loans, rather than waiting for them. */
  endsItsLoans?: boolean;
  /** Whether the packages in the stack are only a wrapper through which the user asked for a connection. */
  isOwnCheckout?(origin: Origin): boolean;
}

/** A pool, with what is known of it. */
export interface Lender<Pool, Subject> {
  readonly pool: Pool;
  readonly type: PoolType<Pool, Subject>;
  readonly record: PoolRecord;
  readonly connections: Connections;
}

export class Checkout<Pool extends object, Subject extends object> extends Loan implements Resource, PoolLoan {
  readonly kind = 'checkout';
  readonly origin: Origin;
  /** Set when it is granted. */
  #subject: Subject | undefined;
  #connection: Connection | undefined;
  /** The connection came out of the pool inside somebody else's transaction. */
  #hasJoinedTransaction = false;

  constructor(
    private readonly watch: Watch,
    private readonly from: Lender<Pool, Subject>,
    { owner, origin }: Call,
    /** Called when it is granted, before the borrower hears. */
    private readonly onGrant?: (connection: Subject) => void,
  ) {
    super(owner);
    this.origin = origin;
  }

  get pool(): Pool {
    return this.from.pool;
  }

  get isGranted(): boolean {
    return this.#subject !== undefined;
  }

  get lender(): Entry | undefined {
    return this.from.record.entry;
  }

  get isImplicit(): boolean {
    return this.origin.packages.length > 0 && !this.from.type.isOwnCheckout?.(this.origin);
  }

  /** Stands in for the borrower's callback. The pool calls it from whoever released, but the work is the borrower's. */
  aroundCallback(callback: (...results: unknown[]) => unknown): (...results: unknown[]) => unknown {
    const { context } = this.watch.ledger;
    const borrower = context.get();
    return (...results) => {
      if (!results[0] && results[1]) this.#answer(results[1] as Subject);
      else this.isOver = true;
      return this.isTakenBack ? undefined : context.run(borrower, () => callback(...results));
    };
  }

  /** Stands in for the borrower's promise. */
  aroundPromise(promise: Promise<Subject>): Promise<Subject> {
    return this.standInFor(promise, (subject) => (subject ? this.#answer(subject) : (this.isOver = true)));
  }

  #answer(subject: Subject): void {
    this.watch.attempt(() => this.#grant(subject), undefined);
  }

  #grant(subject: Subject): void {
    const { pool, type, record, connections } = this.from;
    record.hasConnected = true;
    if (this.isTakenBack) return this.watch.unowned(() => type.giveBack(pool, subject));
    connections.endLoanOf(subject);
    const connection = connections.of(subject);
    this.#subject = subject;
    this.#connection = connection;
    this.#hasJoinedTransaction = connection.isInTransaction;
    connection.loan = this;
    connection.entry = record.entry ?? connection.entry;
    this.onGrant?.(subject);
  }

  status(): Status {
    const { pool, type } = this.from;
    if (this.isOver || this.isTakenBack) return 'closed';
    if (type.endsItsLoans && type.status(pool) === 'closed') return 'closed';
    const connection = this.#connection;
    if (!connection) return type.count(pool).isBusy ? 'busy' : 'idle';
    // The user asked a layer for a transaction, and that is what gets reported.
    if (connection.isInTransaction && !this.#hasJoinedTransaction && this.isImplicit) return 'dormant';
    return connection.isBusy ? 'busy' : 'idle';
  }

  protected holdsState(): boolean {
    return !this.#hasJoinedTransaction && this.#connection?.holdsState === true;
  }

  protected isLatestUse(): boolean {
    return !this.isImplicit && this.#connection?.loan === this;
  }

  override ownsState(): boolean {
    return !this.#hasJoinedTransaction && super.ownsState();
  }

  shutOut(): void {
    const { pool, type } = this.from;
    const { unowned } = this.watch;
    const subject = this.#subject!;
    this.#connection!.evict = () => unowned(() => type.evict?.(pool, subject));
  }

  describe(): Description {
    const { pool, type } = this.from;
    const what = type.names.connection;
    const counts = describeCounts(type.count(pool));
    if (!this.isGranted) return describeWaiting(`${what} ${counts}`);
    return { description: `${what}, checked out and not released ${counts}`, fix: type.fixes.connection };
  }

  release(): unknown {
    if (this.isTakenBack) return undefined;
    this.isTakenBack = true;
    const { pool, type } = this.from;
    const [subject, connection] = [this.#subject, this.#connection];
    if (!subject || !connection) return undefined;
    // On a new connection, the pool's next statement would run outside that transaction.
    if (this.#hasJoinedTransaction && connection.isInTransaction) return type.giveBack(pool, subject);
    connection.type?.silence(subject);
    return type.discard(pool, subject);
  }
}
