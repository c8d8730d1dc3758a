// A subscription or consumer that a test leaves on a client that outlives it goes on taking later tests' messages.
import type { Origin } from '../../ledger/origin.js';
import type { Description, Entry, Status } from '../../ledger/entry.js';
import { Holdings, type Call } from './connection-state.js';
import type { Watch } from './watch.js';

export interface Subscription {
  isCancelled: () => boolean;
  /** What carries it has been closed, though the client may be open. */
  isCutOff?: () => boolean;
  describe: () => Description;
  cancel: () => unknown;
}

/** A library on top of the driver subscribes for its own ends, such as replies, and keeps that for later calls. */
export const isCalledByUser = (origin: Origin, driver?: string): boolean =>
  origin.userFrames.length > 0 && origin.packages.every((name) => name === driver);

/** Only a test answers for one. Any other subscription ends with its client, which makes the one finding. */
export const isTestsOn = (lender: Entry, { owner }: Call): boolean =>
  owner?.isRunning === true && !lender.owner.lineage().includes(owner);

export function noteSubscription(
  watch: Watch,
  lender: Entry | undefined,
  call: Call,
  subscription: Subscription,
): void {
  if (!lender || !isTestsOn(lender, call)) return;
  const status = (): Status => (subscription.isCutOff?.() ? 'closed' : lender.resource.status());
  const { describe, isCancelled: isGivenBack, cancel: undo } = subscription;
  new Holdings(watch, { status, lender: () => lender }).take(
    { kind: 'subscription', describe, isGivenBack, undo },
    call,
  );
}
