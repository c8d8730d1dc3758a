// Joins what a pool knows of a connection with what its driver knows, since the pool may be a layer's own.
import type { Status } from '../../model/resource.js';
import { packageWith } from '../../libraries/look-up.js';
import { Origin } from '../../ledger/origin.js';
import type { Entry } from '../../ledger/scope.js';
import type { Call } from './call.js';
import type { ConnectionState, StateHolder } from './connection-state.js';
import type { Loan } from './loan.js';
import type { Watch } from './watch.js';

/** How one driver's connections are read. */
export interface ConnectionType<Subject> {
  isOver(connection: Subject): boolean;
  isAtWork(connection: Subject): boolean;
  /** Keeps its closing from failing the queries that are in flight. */
  silence(connection: Subject): void;
}

/** What reads the statements of one connection. */
export interface Session {
  readonly isInTransaction: boolean;
  readonly state: ConnectionState;
}

export interface PoolLoan extends Loan {
  readonly origin: Origin;
  /** Taken by a library, such as an ORM or the pool's own query(), rather than by the user's code. */
  readonly isImplicit: boolean;
  release(): unknown;
}

const callsBackFromRelease = packageWith('calls back from a release');

export class Connection implements StateHolder {
  /** Absent for a driver with no probe. */
  type: ConnectionType<object> | undefined;
  session: Session | undefined;
  /** The entry of its pool, or its own when it has none. */
  entry: Entry | undefined;
  /** The latest. */
  loan: PoolLoan | undefined;
  /** Drops it from its pool. Set when its state was undone after its holder had released it. */
  evict: (() => void) | undefined;

  constructor(private readonly subject: object) {}

  /** That of an unknown driver may be at work, for all that can be seen. */
  get isBusy(): boolean {
    return this.type?.isAtWork(this.subject) ?? true;
  }

  get isInTransaction(): boolean {
    return this.session?.isInTransaction === true;
  }

  /** That of an unknown driver may hold anything. */
  get holdsState(): boolean {
    return !this.type || this.session?.state.isEmpty === false;
  }

  status(): Status {
    return this.type?.isOver(this.subject) ? 'closed' : this.isBusy ? 'busy' : 'idle';
  }

  lender(): Entry | undefined {
    return this.entry;
  }

  /** A statement that a pool or a layer sends for the user has the user's line only in the stack of its checkout. */
  captureCall(watch: Watch): Call {
    const call = watch.captureCall();
    const { loan } = this;
    const { owner, origin: own } = call;
    if (!owner || !loan || loan.isOver) return call;
    const isOwnLine = (): boolean => own.userFrames.length > 0 && !own.packages.some(callsBackFromRelease);
    const origin = Origin.chosenLater(() => (isOwnLine() ? own : loan.origin));
    return { owner, origin, checkout: loan.isTakenBy(owner) ? loan : undefined };
  }

  /** Called ahead of a statement. If it comes from a holder that is shut out, the driver then refuses it. */
  evictIfStale(): boolean {
    const { evict } = this;
    if (!evict || !this.loan?.isOver) return false;
    this.evict = undefined;
    evict();
    return true;
  }

  /** A layer's transaction and the checkout beneath it are one leak, and are taken back as one. */
  discardImplicitLoan(): Promise<unknown> | undefined {
    const { loan } = this;
    return loan && !loan.isOver && loan.isImplicit ? Promise.resolve(loan.release()) : undefined;
  }
}

export class Connections {
  readonly #bySubject = new WeakMap<object, Connection>();

  /** A driver's probe gives the type. */
  of<Subject extends object>(subject: Subject, type?: ConnectionType<Subject>): Connection {
    let connection = this.#bySubject.get(subject);
    if (!connection) this.#bySubject.set(subject, (connection = new Connection(subject)));
    connection.type ??= type;
    return connection;
  }

  endLoanOf(subject: unknown): void {
    const loan = this.#bySubject.get(subject as object)?.loan;
    if (loan) loan.isOver = true;
  }
}
