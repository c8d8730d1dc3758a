// A subscription or consumer that a test leaves on a client that outlives it goes on taking later tests' messages.
import type { Origin } from '../../ledger/origin.js';
import type { Description, Entry } from '../../ledger/resource.js';
import type { Call } from '../holdings.js';
import type { Watch } from '../watch.js';

export interface Subscription {
  isActive(): boolean;
  describe(): Description;
  cancel(): unknown;
}

/** A library on top of the driver subscribes for its own ends, such as replies, and keeps that for later calls. */
export const isCalledByUser = (origin: Origin, driver?: string): boolean =>
  origin.userFrames.length > 0 && origin.packages.every((name) => name === driver);

/** Only a test borrows. Any other subscription ends with its client, which makes the one finding. */
export function borrow(watch: Watch, lender: Entry | undefined, call: Call, subscription: Subscription): void {
  const { owner, origin } = call;
  if (!lender || !owner?.isRunning || lender.owner.lineage().includes(owner)) return;
  watch.open(
    {
      kind: 'subscription',
      lender,
      tenure: () => 'borrowed',
      status() {
        const status = subscription.isActive() ? lender.resource.status() : 'closed';
        return status === 'dormant' ? 'idle' : status;
      },
      describe: () => subscription.describe(),
      release: () => subscription.cancel(),
    },
    origin,
    owner,
  );
}
