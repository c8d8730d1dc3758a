// What every pool's loan of a connection has in common: who took it, how it ends, and who is waiting for that.
import type { Origin } from '../../core/origin.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Borrowed, Entry, Resource, Scope, Waiter } from '../../core/scope.js';
import type { Call, StatesLoan } from './call.js';
import { never } from './quietly.js';
import { RunningStatements } from './running-statements.js';
import type { Watch } from './watch.js';

export interface LendingPool {
  /** Such as `pg pool`. */
  readonly name: string;
  /** Absent when nobody answers for it. */
  readonly entry: Entry | undefined;
  /** Those that are out or waited for, oldest first. */
  readonly loans: Set<Loan>;
  readonly max: number;
  /** Its end() has been called, which waits for its loans. */
  readonly isEnding: boolean;
  /** For a pool that also queues statements, without a loan. */
  readonly firstQueued?: object | undefined;
}

export abstract class Loan implements Resource, StatesLoan {
  /** Released, refused or taken back. */
  isOver = false;
  /** From then on the borrower hears nothing more, and its own release does nothing. */
  isTakenBack = false;
  /** A hook has closed the whole pool over it, which is not giving it back. */
  isAbandoned = false;
  isShared = false;
  readonly borrower: Scope | undefined;
  readonly origin: Origin;
  #lastSender: Scope | undefined;

  constructor(
    protected readonly watch: Watch,
    readonly lendingPool: LendingPool,
    { owner, origin }: Call,
  ) {
    this.borrower = owner;
    this.origin = origin;
    lendingPool.loans.add(this);
  }

  abstract readonly kind: 'checkout' | 'transaction';
  abstract readonly isGranted: boolean;
  /** Its status while it is out or waited for. */
  protected abstract readonly activity: Status;
  /** A statement is running on it. Undefined when that cannot be seen. */
  protected abstract readonly isAtWork: boolean | undefined;
  /** Its borrower has a transaction, lock or cursor on it. */
  abstract readonly mayHoldLocks: boolean;
  /** A cursor is open on it, and no other statement can be sent. */
  protected abstract readonly isHeldUp: boolean;
  /** Asks the server whether the connection with this number is waiting for a lock of this one's. */
  protected abstract blocks(serverId: number): Promise<boolean>;
  protected abstract undoAndFree(message: string): Promise<unknown>;
  abstract describe(): Description;

  get lender(): Entry | undefined {
    return this.lendingPool.entry;
  }

  status(): Status {
    if (this.isTakenBack) return 'closed';
    if (this.isOver) return this.isAbandoned ? 'idle' : 'closed';
    return this.activity;
  }

  end(): void {
    this.isOver = true;
    this.lendingPool.loans.delete(this);
  }

  /** Called as its pool is closed without waiting for it. A test's body may do that to a pool of its own. */
  abandon(): void {
    this.isAbandoned = this.isGranted && !this.isAtWork && this.isPastItsTest;
  }

  /** Called as its borrower ends it, which it may still do after the pool was closed. */
  noteReturn(): void {
    this.isAbandoned = false;
  }

  get isPastItsTest(): boolean {
    const test = this.borrower?.test;
    return test !== undefined && (test.hasEnded || test.isTearingDown);
  }

  noteStatement(): void {
    this.#lastSender = this.watch.owner;
    this.isShared ||= this.#lastSender?.test !== this.borrower?.test;
  }

  isHeldBy(scope: Scope | undefined): boolean {
    return !this.isOver && this.borrower !== undefined && scope?.lineage().includes(this.borrower) === true;
  }

  loan(): Borrowed | undefined {
    return this.isGranted && !this.isOver ? this : undefined;
  }

  lifetime(): Lifetime {
    if (this.isOver) return 'opened';
    return !this.isGranted || (this.isAtWork && this.isHeldBy(this.#lastSender)) ? 'in flight' : 'opened';
  }

  /** For one that is not granted: what an earlier test has left is about to be taken back for it. */
  protected get isBehindEarlierTest(): boolean {
    const isEarlier = ({ isGranted, borrower }: Loan): boolean =>
      isGranted && borrower !== this.borrower && borrower?.hasEnded === true;
    return [...this.lendingPool.loans].some(isEarlier);
  }

  /** False wherever the server cannot be asked at once. */
  async isBlocking(serverId: number): Promise<boolean> {
    return this.mayHoldLocks && !this.isAtWork && !this.isHeldUp && this.blocks(serverId);
  }

  findWaiters(): Waiter[] {
    return this.watch.attempt(() => (this.isAtWork ? [] : [...this.#waitersOnPool(), ...this.#waitersOnLocks()]), []);
  }

  #waitersOnPool(): Waiter[] {
    const { loans, max, isEnding, firstQueued } = this.lendingPool;
    // A hook may call end() first, and release afterwards.
    if (isEnding) return [{ key: this.lendingPool, isSure: false }];
    const out = [...loans].filter(({ isGranted }) => isGranted);
    const key = [...loans].find(({ isGranted }) => !isGranted) ?? firstQueued;
    if (!key || out.length < max || out.some(({ isAtWork }) => isAtWork)) return [];
    const mayComeBack = (loan: Loan): boolean =>
      loan.isAtWork === undefined || !loan.borrower?.hasEnded || loan.#lastSender?.isRunning === true;
    return [{ key, isSure: !out.some(mayComeBack) }];
  }

  #waitersOnLocks(): Waiter[] {
    // A test that works on this connection may be making another wait on purpose.
    if (!this.mayHoldLocks || this.#lastSender?.isRunning) return [];
    const running = this.watch.shared(RunningStatements).list();
    return running.map(({ statement: key, serverId }) =>
      this.isHeldUp ? { key, isSure: false } : { key, isSure: true, confirm: () => this.blocks(serverId) },
    );
  }

  async takeBack(message: string): Promise<void> {
    if (this.isTakenBack) return;
    this.isTakenBack = true;
    await this.undoAndFree(message).catch((error: unknown) => this.watch.disable(error));
    this.end();
  }

  /** Ends a wait. The pool still answers it, and then gets the connection straight back. */
  release(): void {
    this.isTakenBack = true;
    this.end();
  }

  /** Stands in for the pool's promise, and stays pending once the loan is taken back. */
  protected standInFor<T>(promise: Promise<T>, onValue: (value: T) => T): Promise<T> {
    return promise.then(
      (value) => {
        const given = onValue(value);
        return this.isTakenBack ? never() : given;
      },
      (error: unknown) => {
        this.end();
        if (this.isTakenBack) return never();
        throw error;
      },
    );
  }
}

export const describeWaiting = (what: string): Description => ({
  description: `checkout still waiting for a ${what}`,
  fix: 'Await it, and release what it is waiting behind.',
  form: 'unanswered',
});
