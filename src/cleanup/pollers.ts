import type { Entry } from '../ledger/entry.js';
import type { Scope } from '../ledger/scope.js';
import type { Settings } from '../engine/parse-options.js';
import { gapsAtWork } from '../ledger/follow-ups.js';
import { watchClosely } from '../verdict/settle.js';
import { mayClose, mayRelease, releasable } from './policy.js';
import { release } from './release.js';

/** A leaked poller that is at work has no timeout to clear yet. Its next one would hold the process, or blame the next file. */
export async function stopPollers(file: Scope, listEntries: () => Entry[], settings: Settings): Promise<void> {
  const isPolling = (): boolean =>
    gapsAtWork(({ root }) => root === file).some(({ timeout }) => mayRelease(timeout, settings) && mayClose(timeout));
  if (!isPolling()) return;
  await watchClosely(() => {
    const timers = listEntries().filter(({ resource }) => resource.kind === 'timer');
    release(releasable(timers, settings).filter(mayClose));
    return !isPolling();
  }, settings.waits);
}
