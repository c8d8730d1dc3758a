// Finds what stays open. The same steps serve a test, a teardown, a file and an explicit check.
import type { Settings } from '../core/options.js';
import type { FollowUp } from '../host/async/follow-ups.js';
import type { Ledger } from '../core/ledger.js';
import { entriesOf, type Entry, type Scope } from '../core/scope.js';
import { isLasting, isPile } from './due.js';
import { isAboutToRunOut, type Haste } from './haste.js';
import { isMereHousekeeping, isWanted, levelOf } from './level.js';
import { settle } from './settle.js';
import { waitUntil } from './waiting.js';

export const isOpen = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && ledger.isOutstanding(entry);

const isWorthWaitingFor = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  isWanted(ledger, entry, settings) && !isMereHousekeeping(ledger, entry, settings);

const isSuspect = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  isOpen(ledger, entry, settings) && isWorthWaitingFor(ledger, entry, settings);

export const isOpenHousekeeping = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  isOpen(ledger, entry, settings) && isMereHousekeeping(ledger, entry, settings);

/**
 * The due entries that stay open, without mere housekeeping. They are listed anew at each poll, since closing one thing
 * can open another.
 */
export function findLeaked(
  ledger: Ledger,
  listDue: () => Entry[],
  settings: Settings,
  listFollowUps = (): FollowUp[] => [],
  chooseHaste?: (suspects: Entry[]) => Haste,
): Promise<Entry[]> {
  return settle(
    ledger,
    () => listDue().filter((entry) => isSuspect(ledger, entry, settings)),
    () => listFollowUps().filter(({ timeout }) => isWorthWaitingFor(ledger, timeout, settings)),
    settings.waits,
    // A library's own short wait may end by closing a suspect.
    () => listDue().some((entry) => entry.resource.status() === 'busy' && isOpenHousekeeping(ledger, entry, settings)),
    chooseHaste,
  );
}

/** The housekeeping to note as a file ends. */
export const findHousekeeping = (ledger: Ledger, due: Entry[], settings: Settings): Entry[] =>
  due.filter(
    (entry) =>
      isOpenHousekeeping(ledger, entry, settings) &&
      isWanted(ledger, entry, settings) &&
      !isAboutToRunOut(entry, settings),
  );

/** What is left on a shared connection, or piled on an object, waits for a later hook. Closing that does not fix it. */
export async function leaveToLaterHooks(ledger: Ledger, test: Scope, settings: Settings): Promise<void> {
  const isOnShared = (entry: Entry): boolean =>
    isLasting(entry) || (entry.resource.loan?.() !== undefined && entry.resource.lender?.owner !== test);
  let pending = entriesOf([test]).filter((entry) =>
    isPile(entry)
      ? isWorthWaitingFor(ledger, entry, settings)
      : isOnShared(entry) && isSuspect(ledger, entry, settings),
  );
  const isDone = (): boolean => {
    pending = pending.filter(({ resource }) => resource.outlastTest?.() === false);
    return pending.length === 0;
  };
  if (!isDone()) await waitUntil(ledger, isDone, () => true, settings.waits);
}
