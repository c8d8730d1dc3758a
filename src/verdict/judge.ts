// Turns a scope's entries into findings. The same steps serve a test, a teardown, a file and an explicit check.
import { ledger } from '../ledger/ledger.js';
import { isClosed, type Entry } from '../ledger/entry.js';
import type { Scope } from '../ledger/scope.js';
import { levelOf, type Settings } from '../engine/parse-options.js';
import { toFinding } from '../ledger/finding.js';
import { isAllowed } from './allowances.js';
import { isLasting } from './due.js';
import { isOutstanding } from '../ledger/openers.js';
import type { Gap } from '../ledger/follow-ups.js';
import { settle, waitUntil } from './settle.js';

export function entriesOf(owners: Iterable<Scope>): Entry[] {
  return [...owners].flatMap((owner) => [...owner.entries]);
}

/** Of a kind that is looked for, and not allowed. Nothing else is worth waiting for. */
export const isWanted = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && !isAllowed(entry.owner, () => toFinding(entry));

const isSuspect = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && isOutstanding(entry) && isWanted(entry, settings);

/** The due entries that stay open. They are listed anew at each poll, since closing one thing can open another. */
export function findLeaked(listDue: () => Entry[], settings: Settings, listGaps = (): Gap[] => []): Promise<Entry[]> {
  return settle(
    () => listDue().filter((entry) => isSuspect(entry, settings)),
    () => listGaps().filter(({ timeout }) => isWanted(timeout, settings)),
    settings.waits,
  );
}

/** What is left on a shared connection waits for a later hook. Closing the connection over it does not mend it. */
export async function leaveToLaterHooks(test: Scope, settings: Settings): Promise<void> {
  let pending = entriesOf([test]).filter((entry) => isLasting(entry) && isSuspect(entry, settings));
  const isDone = (): boolean => {
    pending = pending.filter(({ resource }) => resource.outlastTest?.() === false);
    return pending.length === 0;
  };
  if (!isDone()) await waitUntil(isDone, () => true, settings.waits);
}

export function forget(entries: Iterable<Entry>): void {
  for (const entry of entries) ledger.remove(entry);
}

export function forgetClosed(owner: Scope): void {
  for (const entry of owner.entries) if (isClosed(entry)) ledger.remove(entry);
}
