// What every pool's loan of a connection has in common: who took it, when it is due, and whose state is on it.
import type { Description, Lifetime } from '../../model/resource.js';
import type { Scope } from '../../ledger/scope.js';
import type { OwnCheckout } from './call.js';
import { never } from './quietly.js';

export abstract class Loan implements OwnCheckout {
  /** Released, or refused. */
  isOver = false;
  /** From then on the borrower hears nothing more, and its own release does nothing. */
  isTakenBack = false;
  /** What an `afterEach` begins on a connection may be for the next test. */
  readonly #isTeardown: boolean;
  readonly #setUpsEnded: number | undefined;

  constructor(private readonly borrower: Scope | undefined) {
    this.#isTeardown = borrower?.isTearingDown === true;
    this.#setUpsEnded = borrower?.setUpsEnded;
  }

  /** A transaction, lock, subscription or cursor of its own. */
  protected abstract holdsState(): boolean;

  /** For one that is over: whether the user's own code took it, and nobody has used the connection since. */
  protected abstract isLatestUse(): boolean;

  abstract shutOut(): void;

  /** Whether the sender of a statement is the test, or a check inside the test, that checked the connection out. */
  isTakenBy(sender: Scope | undefined): boolean {
    return this.borrower?.isRunning === true && sender?.lineage().includes(this.borrower) === true;
  }

  lifetime(): Lifetime {
    return this.#isTeardown && this.holdsState() ? 'lasting' : 'borrowed';
  }

  ownsState(): boolean {
    if (this.#isTeardown) return false;
    // State that stays behind in the pool may be meant for its next user, above all when a `beforeEach` left it.
    const isSetUp = this.borrower?.setUpsEnded !== this.#setUpsEnded;
    return !this.isOver || (!isSetUp && this.isLatestUse());
  }

  /** Stands in for the pool's promise, and stays pending once the loan is taken back. */
  protected standInFor<T>(promise: Promise<T>, onValue: (value: T) => void): Promise<T> {
    return promise.then(
      (value) => {
        onValue(value);
        return this.isTakenBack ? never() : value;
      },
      (error: unknown) => {
        this.isOver = true;
        if (this.isTakenBack) return never();
        throw error;
      },
    );
  }
}

export const describeWaiting = (what: string): Description => ({
  description: `checkout still waiting for a ${what}`,
  fix: 'Await it, and release what it is waiting behind.',
});
