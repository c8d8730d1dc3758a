// What a run has left when one of its steps has failed.
import type { Finding } from '../../core/finding.js';
import { hasTrait } from '../../core/kinds.js';
import type { Settings } from '../../core/options.js';
import { entriesOf, isClosed, isOutstanding, type Entry, type Scope } from '../../core/scope.js';
import { followUps, type FollowUp } from '../../host/async/follow-ups.js';
import { waitUntil } from '../../host/async/waiting.js';
import { Stack } from '../../host/stacks/stack.js';
import { wouldFail } from '../../judge/judge.js';
import { settle } from '../../judge/settling/settle.js';
import { isSuspect } from '../../judge/settling/suspects.js';
import { adviseOnPath } from '../../judge/wording/failure-path.js';
import type { Release } from '../../release/release.js';
import type { Check } from '../checks/checks.js';
import type { Ending } from './ending.js';
import type { Lines } from './lines.js';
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

/** A setting is otherwise no leak until a later borrower has run under it, and here that would be the next run. */
const listSettings = (scope: Scope): Entry[] =>
  entriesOf([scope]).filter((entry) => entry.kind === 'session' && !isClosed(entry));

/** What would be in the way of later runs, even if it is allowed. */
export const listHeld = (scope: Scope): Entry[] => [
  ...entriesOf([scope]).filter((entry) => hasTrait(entry.kind, 'starves') && isOutstanding(entry)),
  ...listSettings(scope),
];

/** Those of them that are no finding. It is leakproof that has caused them, so they are taken back all the same. */
export async function settleTolerated(
  scope: Scope,
  settings: Settings,
  isNew: (entry: Entry) => boolean,
): Promise<Entry[]> {
  const list = (): Entry[] => listHeld(scope).filter((entry) => !wouldFail(entry, settings) && isNew(entry));
  const isBusy = (): boolean => list().some(({ resource }) => resource.status() === 'busy');
  if (list().length > 0) await waitUntil(() => list().length === 0, isBusy, settings.waits);
  return list();
}

export async function settleTrial(
  { scope, sweep }: Check,
  settings: Settings,
  isWanted: (entry: Entry) => boolean,
): Promise<Entry[]> {
  await sweep();
  const listEntries = (): Entry[] =>
    entriesOf([scope]).filter((entry) => isSuspect(entry, settings) && isWanted(entry));
  const listFollowUps = (): FollowUp[] => followUps.watched(scope).filter(({ timeout }) => isWanted(timeout));
  const open = await settle({ listEntries, listFollowUps }, settings);
  // They go with a checkout or a transaction that is taken back.
  const hasLoan = open.some(({ kind }) => kind === 'checkout' || kind === 'transaction');
  const left = hasLoan ? [] : listSettings(scope).filter((entry) => isWanted(entry) && wouldFail(entry, settings));
  return [...new Set([...open, ...left])];
}

/** What a library holds for a call that has not ended, such as a test client's server, is no finding beside that. */
export const isOwnFinding = (entry: Entry, ending: Ending): boolean =>
  ending === 'settled' || hasTrait(entry.kind, 'of a driver') || entry.origin.caller?.source === 'user';

/** What a layer opens on a stack with no line of the user's gets the line that led to it. */
function withLine(finding: Finding, lines: Lines): Finding {
  const { origin } = finding;
  const cause = origin.userFrames.length === 0 ? lines.nearest(origin) : undefined;
  return cause
    ? { ...finding, origin: new Stack([...origin.frames, ...cause.frames].map(({ site }) => site)) }
    : finding;
}

export const withAdvice = (findings: Finding[], { failed, lines }: Trial): Finding[] =>
  findings
    .map((finding) => withLine(finding, lines))
    .map((finding) => ({ ...finding, fix: adviseOnPath(finding, failed!.origin) }));
