// A wait for a pool's connection, and then the loan of one.
import { describeCounts, type Description, type Status } from '../../core/resource.js';
import { context } from '../../host/async/context.js';
import { sleep } from '../../host/built-ins/unmocked.js';
import type { Call } from './call.js';
import type { Connection } from './connections.js';
import { describeWaiting, Loan } from './loan.js';
import type { OpenPool } from './open-pools.js';
import type { Watch } from './watch.js';

/** How long a pool's only connection gets to finish its statement. */
const FINISHING = { polls: 1000, ms: 10 };

export class Checkout<Pool extends object, Subject> extends Loan {
  readonly kind = 'checkout';
  /** Set when it is granted. */
  #connection: Connection | undefined;
  /** The connection came out of the pool inside somebody else's transaction. */
  #hasJoinedTransaction = false;

  constructor(
    watch: Watch,
    private readonly from: OpenPool<Pool, Subject>,
    call: Call,
    /** Called when it is granted, before the borrower hears. */
    private readonly onGrant?: (connection: Subject) => void,
  ) {
    super(watch, from, call);
  }

  get pool(): Pool {
    return this.from.pool;
  }

  get isGranted(): boolean {
    return this.#connection !== undefined;
  }

  get isImplicit(): boolean {
    return this.origin.packages.length > 0 && !this.from.type.isOwnCheckout?.(this.origin);
  }

  protected get isAtWork(): boolean | undefined {
    return this.#connection?.isAtWork;
  }

  get mayHoldLocks(): boolean {
    return this.#connection?.session?.state.hasAnyUnder(this) === true;
  }

  protected get isHeldUp(): boolean {
    return this.#connection!.session!.state.isHeldUp;
  }

  protected blocks(serverId: number): Promise<boolean> {
    return this.#connection!.session!.blocks(serverId);
  }

  /** Stands in for the borrower's callback. The pool calls it from whoever released, but the work is the borrower's. */
  aroundCallback(callback: (...results: unknown[]) => unknown): (...results: unknown[]) => unknown {
    const borrower = context.get();
    return (...results) => {
      if (!results[0] && results[1]) results[1] = this.#answer(results[1] as Subject);
      else this.end();
      const given = results[1] && this.#refusal ? [this.#refusal] : results;
      return this.isTakenBack ? undefined : context.run(borrower, () => callback(...given));
    };
  }

  /** Stands in for the borrower's promise. */
  aroundPromise(promise: Promise<Subject>): Promise<Subject> {
    return this.standInFor(promise, (subject) => {
      const isGranted = subject !== undefined && subject !== null;
      if (!isGranted) this.end();
      const handle = isGranted ? this.#answer(subject) : subject;
      if (this.#refusal && !this.isTakenBack) throw this.#refusal;
      return handle;
    });
  }

  get #refusal(): Error | undefined {
    return this.from.refusal === undefined ? undefined : new Error(this.from.refusal);
  }

  #answer(subject: Subject): Subject {
    return this.watch.attempt(() => this.#grant(subject), subject);
  }

  /** Gives what the borrower is to hold. */
  #grant(subject: Subject): Subject {
    const { pool, type, entry, refusal } = this.from;
    const connection = this.from.connectionOf(subject);
    const handle = connection.handle as Subject;
    this.from.hasConnected = true;
    connection.loan?.end();
    if (this.isTakenBack || refusal !== undefined) {
      this.end();
      this.watch.unowned(() => type.giveBack(pool, handle));
      return handle;
    }
    this.#connection = connection;
    this.#hasJoinedTransaction = connection.isInTransaction;
    connection.loan = this;
    connection.entry = entry ?? connection.entry;
    this.onGrant?.(subject);
    return handle;
  }

  override abandon(): void {
    super.abandon();
    // The checkout is the one finding.
    if (this.isAbandoned) this.#connection!.session?.state.takeUnder(this);
    this.end();
  }

  protected get activity(): Status {
    const connection = this.#connection;
    if (!connection) return this.from.count().isBusy || this.isBehindEarlierTest ? 'busy' : 'idle';
    // The user asked a layer for a transaction, and that is what gets reported.
    const isLayers = connection.isInTransaction && !this.#hasJoinedTransaction && this.mayHoldLocks && this.isImplicit;
    return isLayers ? 'dormant' : connection.isBusy ? 'busy' : 'idle';
  }

  describe(): Description {
    const { names, fixes } = this.from.words;
    const counts = describeCounts(this.from.count());
    if (!this.isGranted) return describeWaiting(`${names.connection} ${counts}`);
    if (!this.isAtWork)
      return { description: `${names.connection}, checked out and not released ${counts}`, fix: fixes.connection };
    return {
      description: `${names.connection}, checked out with a statement that has had no answer ${counts}`,
      fix: 'Await the statement. If it waits for a lock, end the transaction or lock that holds it up.',
      form: 'unanswered',
    };
  }

  /** The pool gets the same session back, with its temporary tables and settings, wherever that can be done. */
  protected async undoAndFree(message: string): Promise<unknown> {
    const { pool, type, max } = this.from;
    const connection = this.#connection!;
    const handle = connection.shutOut(message) as Subject;
    const isOnlySession = max === 1 && connection.status() !== 'closed';
    for (let polls = 0; isOnlySession && connection.isAtWork && polls < FINISHING.polls; polls += 1)
      await sleep(FINISHING.ms);
    const undo = (): Promise<boolean> | undefined =>
      connection.session?.undo(this).then(
        () => true,
        () => false,
      );
    // Had the checkout stayed out, no other borrower would have run under its role or settings.
    const hasSettings = connection.session?.settings.takeUnder(this) === true;
    const mayBeLent = connection.status() === 'idle' && (isOnlySession || !hasSettings);
    if (mayBeLent && ((await undo()) ?? true)) return type.giveBack(pool, handle);

    connection.session?.state.takeUnder(this);
    if (isOnlySession) this.from.refusal = `${message} Its session could not be kept, and was this pool's only one.`;
    connection.type?.silence(connection.subject);
    return type.discard(pool, handle);
  }
}
