// Whether leakproof may act on a leak. A wrong report costs a minute and a wrong ROLLBACK costs rows, so acting takes more
// proof than reporting. Nothing else decides this.
import { currentStage } from '../ledger/owners.js';
import type { Entry } from '../ledger/entry.js';
import { levelOf, type Settings } from '../engine/parse-options.js';
import { isBorrowed } from '../verdict/due.js';
import { authorOf, isOutstanding } from '../ledger/openers.js';
import { isWanted } from '../verdict/judge.js';

/** Only what would fail a test is ever touched: nothing in `warn` mode, and nothing that is allowed. */
export const mayRelease = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) === 'fail' && isWanted(entry, settings);

export function releasable(entries: Entry[], settings: Settings): Entry[] {
  return entries.filter((entry) => isOutstanding(entry) && mayRelease(entry, settings));
}

/** While the file runs: only what a test that has ended took for itself. */
export const mayTakeBack = (entry: Entry): boolean => entry.owner.hasEnded && isBorrowed(entry);

/** Once the file has ended: only what its own code opened, and only if nothing that outlives it can be using that. */
export function mayClose(entry: Entry): boolean {
  const { resource, owner } = entry;
  if (authorOf(entry) !== 'file' || currentStage()?.surroundings?.canReachFile()) return false;
  if (resource.tenure?.() !== 'lasting') return true;
  // The owner of a connection from elsewhere may yet roll back, after statements of its own.
  return resource.lender?.owner.root === owner.root && mayClose(resource.lender);
}
