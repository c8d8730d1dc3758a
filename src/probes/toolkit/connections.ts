// Joins what a pool knows of a connection with what its driver knows, since the pool may be a layer's own.
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Entry, Resource } from '../../ledger/entry.js';
import type { Scope } from '../../ledger/scope.js';
import type { Call, OwnCheckout } from './connection-state.js';
import type { Watch } from './watch.js';

export interface DriverView {
  isBusy(): boolean;
  isInTransaction(): boolean;
  /** A transaction, lock, subscription or cursor. */
  holdsState(): boolean;
  /** Keeps its closing from failing the queries that are in flight. */
  silence(): void;
}

export interface Loan extends OwnCheckout {
  readonly borrower: Borrower;
  readonly origin: Origin;
  /** Taken by a library, such as an ORM or the pool's own query(), rather than by the user's code. */
  readonly isImplicit: boolean;
  isOver: boolean;
  release(): unknown;
}

export const driverViews = new WeakMap<object, DriverView>();
/** The entry of each connection's pool, or of the connection itself when it has none. */
export const lenders = new WeakMap<object, Entry>();
/** The latest loan of each pooled connection. */
export const loans = new WeakMap<object, Loan>();

/** A connection with no pool answers for itself, and for what is left on it. */
export function openConnection(watch: Watch, connection: object, resource: Resource, { owner, origin }: Call): void {
  const entry = owner && watch.open(resource, origin, owner);
  if (entry) lenders.set(connection, entry);
}

const implicitLoanOf = (connection: object): Loan | undefined => {
  const loan = loans.get(connection);
  return loan && !loan.isOver && loan.isImplicit ? loan : undefined;
};

/** A statement that a pool or a layer sends for the user has the user's line only in the stack of its checkout. */
export function captureCallOn(connection: object): Call {
  const owner = currentOwner();
  if (!owner) return { owner, origin: Origin.UNKNOWN };
  const own = Origin.capture();
  const loan = loans.get(connection);
  // A pool calls a waiter back from within somebody else's release(), whose line is then on the stack.
  const isOwnLine = (): boolean => own.userFrames.length > 0 && !own.packages.includes('pg-pool');
  if (!loan || loan.isOver) return { owner, origin: own };
  const origin = Origin.chosenLater(() => (isOwnLine() ? own : loan.origin));
  return { owner, origin, checkout: loan.borrower.is(owner) ? loan : undefined };
}

/** Who took a checkout, and in which part of its test. */
export class Borrower {
  readonly scope = currentOwner();
  /** What an `afterEach` begins on a connection may be for the next test. */
  readonly isTeardown = this.scope?.isTearingDown === true;
  readonly #setUpsEnded = this.scope?.setUpsEnded;

  /** What a `beforeEach` leaves in the pool may be for the tests to come. */
  get isSetUp(): boolean {
    return this.scope?.setUpsEnded !== this.#setUpsEnded;
  }

  /** Whether the sender of a statement is the test, or a check inside the test, that checked the connection out. */
  is(sender: Scope | undefined): boolean {
    return this.scope?.isRunning === true && sender?.lineage().includes(this.scope) === true;
  }
}

/** Pooled connections whose state was undone after their holder had released them, and how to drop each from its pool. */
export const evictions = new WeakMap<object, () => void>();

/** Called ahead of a statement. If it comes from such a holder, the connection is closed, so that the driver refuses it. */
export function evictIfStale(connection: object): boolean {
  const evict = evictions.get(connection);
  if (!evict || !loans.get(connection)?.isOver) return false;
  evictions.delete(connection);
  evict();
  return true;
}

/** A layer's transaction and the checkout beneath it are one leak, and are taken back as one. */
export function discardImplicitLoan(connection: object): Promise<unknown> | undefined {
  const loan = implicitLoanOf(connection);
  return loan && Promise.resolve(loan.release());
}
