import type { Origin } from '../../ledger/origin.js';
import type { Scope } from '../../ledger/scope.js';

/** A test's checkout, as the state that is left under it knows it. */
export interface OwnCheckout {
  /** Whether no other code can be relying on that state. */
  ownsState(): boolean;
  /** From now on its holder gets an error, and never a statement that runs without that state. */
  shutOut(): void;
}

/** Who made a call, and from where. It is taken at once, since the answer comes on another stack. */
export interface Call {
  readonly owner: Scope | undefined;
  readonly origin: Origin;
  /** Absent unless the owner sent it on a connection that it had checked out itself. */
  readonly checkout?: OwnCheckout | undefined;
}
