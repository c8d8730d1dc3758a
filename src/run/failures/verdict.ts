// What a run has left when one of its steps has failed.
import type { Finding } from '../../core/finding.js';
import type { Settings } from '../../core/options.js';
import { entriesOf, type Entry } from '../../core/scope.js';
import { followUps } from '../../host/async/follow-ups.js';
import { settle } from '../../judge/settling/settle.js';
import { isSuspect } from '../../judge/settling/suspects.js';
import { adviseOnPath } from '../../judge/wording/failure-path.js';
import type { Release } from '../../release/release.js';
import type { Check } from '../checks/checks.js';
import type { Trial } from './trial.js';

/** Until its client has gone, a server rightly keeps what it has opened for a request. */
export function endRequests(
  { scope }: Trial,
  release: Release,
  settings: Settings,
  isWanted: (entry: Entry) => boolean,
): void {
  for (const entry of entriesOf([scope]))
    if (entry.kind === 'request' && isSuspect(entry, settings) && isWanted(entry)) release.takeBack(entry);
}

export async function settleTrial(
  { scope, sweep }: Check,
  settings: Settings,
  isWanted: (entry: Entry) => boolean = () => true,
): Promise<Entry[]> {
  await sweep();
  const listEntries = (): Entry[] =>
    entriesOf([scope]).filter((entry) => isSuspect(entry, settings) && isWanted(entry));
  return settle(
    { listEntries, listFollowUps: () => followUps.watched(scope).filter(({ timeout }) => isWanted(timeout)) },
    settings,
  );
}

export const withAdvice = (findings: Finding[], { failed }: Trial): Finding[] =>
  findings.map((finding) => ({ ...finding, fix: adviseOnPath(finding, failed!.origin) }));
