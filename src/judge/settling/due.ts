import type { Entry, Scope } from '../../core/scope.js';
import { path } from '../../host/built-ins/unspied.js';

/** The suite or file whose teardown is the last that could release what the test opened. `strict` waits for none. */
export function lastTeardownAround(test: Scope, { strict }: { strict: boolean }): Scope | undefined {
  return strict ? undefined : test.lineage().findLast((scope) => scope.hasTeardown);
}

export const isInFlight = ({ resource }: Entry): boolean => resource.lifetime?.() === 'in flight';

/** State on a connection that outlives the test. A later hook may be meant to end it. */
export function isLasting({ resource, owner }: Entry): boolean {
  return resource.lifetime?.() === 'lasting' && resource.lender?.owner !== owner;
}

/** A timer that is set after its test has ended is a link in a chain, which counts as an interval. */
export const isBrief = ({ resource, isLate }: Entry): boolean => !isLate && resource.lifetime?.() === 'brief';

/** The directory's random name is in the path however that is spelled. */
export const isOpenInside = (entry: Entry, directories: string[]): boolean =>
  entry.kind === 'descriptor' && directories.some((directory) => entry.subject?.includes(path.basename(directory)));

export const isDueWithFile = (entry: Entry): boolean => entry.resource.lifetime?.() === 'clearable' || isLasting(entry);

export function isDueWithTest(
  entry: Entry,
  { isTeardownToCome, strict }: { isTeardownToCome: boolean; strict: boolean },
): boolean {
  // A setting is no leak before a later borrower has run under it.
  if (strict) return entry.kind !== 'session' || entry.resource.status() !== 'dormant';
  if (isDueWithFile(entry)) return false;
  // What a test asks of a pool or client of its own shares that pool's or client's verdict.
  return !isTeardownToCome || (isInFlight(entry) && entry.resource.lender?.owner !== entry.owner) || isBrief(entry);
}
