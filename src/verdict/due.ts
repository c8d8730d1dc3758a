import type { Entry } from '../ledger/resource.js';
import type { Scope } from '../ledger/scope.js';

/** The suite or file whose teardown is the last that could release what the test opened. */
export function lastTeardownAround(test: Scope): Scope | undefined {
  return test.lineage().findLast((scope) => scope.hasTeardown);
}

/** What a test takes from a pool or client of its own shares that pool's or client's verdict. */
export function isBorrowed({ resource, owner }: Entry): boolean {
  return resource.tenure?.() === 'borrowed' && resource.lender?.owner !== owner;
}

/** A timer that is set after its test has ended is a link in a chain, which counts as an interval. */
export const isBrief = ({ resource, isLate }: Entry): boolean => !isLate && resource.tenure?.() === 'brief';

/** Whether the entry is due when its test ends, though a teardown is still to come. */
export const cannotWaitForTeardown = (entry: Entry): boolean => isBorrowed(entry) || isBrief(entry);
