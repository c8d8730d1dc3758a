// Whether leakproof may close, kill, roll back or delete something. A wrong report costs a minute and a wrong ROLLBACK
// costs rows, so acting takes more proof than reporting. Nothing else decides this: a probe only says how, in `release`.
//
// Two things happen outside this folder, and neither is a decision to act:
// - A probe may ask a server whether a suspect is still there, in `suspect`. That changes nothing on the server.
// - Once state has been undone on a pooled connection, its former holder's next statement is refused.
import type { Settings } from '../model/options.js';
import type { FollowUp } from '../ledger/follow-ups.js';
import type { Ledger } from '../ledger/ledger.js';
import { authorOf } from '../ledger/openers.js';
import type { Entry } from '../ledger/scope.js';
import { isBorrowed } from '../verdict/due.js';
import { callsForCleanup } from '../verdict/level.js';

export class Policy {
  constructor(private readonly ledger: Ledger) {}

  /** Comes before all the rules below. Nothing is touched in `warn` mode, and nothing that is allowed. */
  mayTouch(entry: Entry, settings: Settings): boolean {
    return this.ledger.isOutstanding(entry) && callsForCleanup(this.ledger, entry, settings);
  }

  /** While the file runs: only what a test that has ended took for itself. A later test may be using the rest. */
  mayTakeBack(entry: Entry): boolean {
    return entry.owner.hasEnded && isBorrowed(entry);
  }

  /** What a test took for itself and an explicit check has reported goes back when that test ends. */
  mayTakeBackWithTest(entry: Entry): boolean {
    return entry.owner.test !== undefined && isBorrowed(entry);
  }

  /** Once the file has ended. An old suite may rely on a leak that its baseline lists, so that counts as opened. */
  mayEndWithFile(entry: Entry, { isInBaseline }: { isInBaseline: boolean }): boolean {
    return (isBorrowed(entry) && !isInBaseline) || this.mayClose(entry);
  }

  /** Once the file has ended: only what its own code opened, and only if nothing that outlives it can be using that. */
  mayClose(entry: Entry): boolean {
    const { resource, owner } = entry;
    const surroundings = this.ledger.ownership.file?.surroundings;
    if (authorOf(entry, surroundings) !== 'file' || surroundings?.canReachFile()) return false;
    if (resource.lifetime?.() !== 'lasting') return true;
    // The owner of a connection from elsewhere may yet roll back, after statements of its own.
    return resource.lender?.owner.root === owner.root && this.mayClose(resource.lender);
  }

  /** After global teardown, nothing is left that could be using what a file's own code opened. Asked as the file ends. */
  mayEndWithRun(entry: Entry): boolean {
    return (
      authorOf(entry, this.ledger.ownership.file?.surroundings) === 'file' && entry.resource.lifetime?.() !== 'lasting'
    );
  }

  /**
   * A timer or socket that was excused as a part of something. A quiet closing skips the clean-up that would end it, so
   * it is unref'd then, if `mayClose` holds for it.
   */
  isPartToUnref({ resource }: Entry): boolean {
    return (resource.kind === 'timer' || resource.kind === 'socket') && resource.status() === 'dormant';
  }

  /** A leaked poller that is at work has no timeout to clear yet, so its next one is awaited. */
  mayStopPoller({ timeout }: FollowUp, settings: Settings): boolean {
    return callsForCleanup(this.ledger, timeout, settings) && this.mayClose(timeout);
  }

  /** After an explicit check with no setup entry, and so no end of file. All else is only unref'd. */
  mayEndWithCheck(entry: Entry): boolean {
    return isBorrowed(entry);
  }

  /** Nothing of the user's is ever deleted. */
  mayDelete(directory: string): boolean {
    return this.ledger.tempDirs.has(directory);
  }
}
