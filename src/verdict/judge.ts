// Turns a scope's entries into findings. The same steps serve a test, a teardown, a file and an explicit check.
import { types } from 'node:util';
import { context } from '../ledger/context.js';
import { ledger } from '../ledger/ledger.js';
import { isClosed, type Entry } from '../ledger/resource.js';
import { NOBODY, type Scope } from '../ledger/scope.js';
import { levelOf, type Settings } from '../options.js';
import { toFinding } from '../report/finding.js';
import { isAllowed } from './allowances.js';
import { isOutstanding } from './excuses.js';
import type { Gap } from './gaps.js';
import { settle, waitUntil } from './settle.js';

export function entriesOf(owners: Iterable<Scope>): Entry[] {
  return [...owners].flatMap((owner) => [...owner.entries]);
}

/** Of a kind that is looked for, and not allowed. Nothing else is worth waiting for. */
const isWanted = (entry: Entry, settings: Settings): boolean =>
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

export function forget(entries: Iterable<Entry>): void {
  for (const entry of entries) ledger.remove(entry);
}

export function forgetClosed(owner: Scope): void {
  for (const entry of owner.entries) if (isClosed(entry)) ledger.remove(entry);
}

/** Only what would fail a test is ever touched: nothing in `warn` mode, and nothing that is allowed. */
export const mayRelease = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) === 'fail' && isWanted(entry, settings);

export function releasable(entries: Entry[], settings: Settings): Entry[] {
  return entries.filter((entry) => isOutstanding(entry) && mayRelease(entry, settings));
}

const releasesUnderWay = new Set<Promise<unknown>>();

/** Newest first, so that what was taken from a pool goes back before the pool is closed. */
export function release(entries: Entry[]): void {
  context.run(NOBODY, () => {
    for (const { resource } of entries.toReversed()) {
      const result = resource.status() === 'closed' ? undefined : resource.release?.();
      if (!types.isPromise(result)) continue;
      releasesUnderWay.add(result);
      const finish = (): void => void releasesUnderWay.delete(result);
      result.then(finish, finish);
    }
  });
}

/** The next test must not meet a lock or a transaction whose undoing is still on its way to the server. */
export function releasesDone({ waits }: Settings): Promise<void> | undefined {
  const isDone = (): boolean => releasesUnderWay.size === 0;
  return isDone() ? undefined : waitUntil(isDone, () => true, waits).then(() => releasesUnderWay.clear());
}
