import type { Origin } from '../../core/origin.js';
import type { Lifetime } from '../../core/resource.js';
import type { Borrowed, Scope } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';

/** A loan, as the state that is left under it knows it. */
export interface StatesLoan extends Borrowed {
  readonly kind: 'checkout' | 'transaction';
  /** Whether it is still out, and this scope's to answer for. */
  isHeldBy(scope: Scope | undefined): boolean;
  lifetime(): Lifetime;
}

/** Who made a call, and from where. It is taken at once, since the answer comes on another stack. */
export interface Call {
  readonly owner: Scope | undefined;
  readonly origin: Origin;
  /** For a statement on a connection that was checked out at the time. */
  readonly loan?: StatesLoan | undefined;
  /** For one that a test's own code has sent on a pooled connection: what stands for that use of the connection. */
  readonly borrowing?: object | undefined;
}

/** For a statement that can only end things. */
export const NO_CALL: Call = { owner: undefined, origin: Stack.UNKNOWN };
