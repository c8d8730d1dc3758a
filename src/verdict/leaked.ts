// Finds what stays open. The same steps serve a test, a teardown, a file and an explicit check.
import type { Settings } from '../model/options.js';
import type { FollowUp } from '../ledger/follow-ups.js';
import type { Ledger } from '../ledger/ledger.js';
import { entriesOf, type Entry, type Scope } from '../ledger/scope.js';
import { isLasting } from './due.js';
import { isWanted, levelOf } from './level.js';
import { settle } from './settle.js';
import { waitUntil } from './waiting.js';

const isSuspect = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && ledger.isOutstanding(entry) && isWanted(entry, settings);

/** The due entries that stay open. They are listed anew at each poll, since closing one thing can open another. */
export function findLeaked(
  ledger: Ledger,
  listDue: () => Entry[],
  settings: Settings,
  listFollowUps = (): FollowUp[] => [],
): Promise<Entry[]> {
  return settle(
    ledger,
    () => listDue().filter((entry) => isSuspect(ledger, entry, settings)),
    () => listFollowUps().filter(({ timeout }) => isWanted(timeout, settings)),
    settings.waits,
  );
}

/** What is left on a shared connection waits for a later hook. Closing the connection over it does not mend it. */
export async function leaveToLaterHooks(ledger: Ledger, test: Scope, settings: Settings): Promise<void> {
  let pending = entriesOf([test]).filter((entry) => isLasting(entry) && isSuspect(ledger, entry, settings));
  const isDone = (): boolean => {
    pending = pending.filter(({ resource }) => resource.outlastTest?.() === false);
    return pending.length === 0;
  };
  if (!isDone()) await waitUntil(ledger, isDone, () => true, settings.waits);
}
