// Does what permission.ts has permitted.
import { context } from '../ledger/context.js';
import type { Entry } from '../ledger/entry.js';
import { NOBODY } from '../ledger/scope.js';
import type { Settings } from '../engine/parse-options.js';
import { types } from '../platform/unspied.js';
import { waitUntil } from '../verdict/settle.js';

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
