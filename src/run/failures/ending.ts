// Waits for a run in which a step has failed, which may never end.
import { isSetByNode } from '../../core/openers.js';
import type { Waits } from '../../core/options.js';
import { entriesOf, isClosed, isForeign, isOutstanding, type Entry } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { waitUntil } from '../../host/async/waiting.js';
import { workInFlight } from '../../host/async/work-in-flight.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Trial } from './trial.js';

/** It is `undecided` while it may only be waiting for a timer. */
export type Ending = 'settled' | 'crashed' | 'hung' | 'undecided';

export interface Patience {
  /** How long the same code took when nothing failed. */
  plainMs: number;
  waits: Waits;
  realm: Realm;
}

const POLL_MS = 20;
/** For how many times the plain run's duration, and for how many busy waits, a run that is at work is waited for. */
const [PLAIN_RUNS, BUSY_WAITS] = [3, 5];

/** Such as the pause before a retry, or a signal that will abort the call. A package's long time limit is none. */
function isDelay(entry: Entry, { lines }: Trial, { busy }: Waits): boolean {
  const { durationMs } = entry.resource;
  if (entry.kind !== 'timer' || durationMs === undefined || isClosed(entry) || isForeign(entry)) return false;
  const { origin } = entry;
  const isOwn = origin.caller?.source === 'user' && !origin.passesThrough('node:net');
  return !lines.isTests(origin) && (isOutstanding(entry) || isOwn || (durationMs <= busy && !isSetByNode(origin)));
}

/** A request is not, since its server may be the one that hangs. */
const isAtWork = (entry: Entry): boolean =>
  entry.kind !== 'request' &&
  (entry.kind === 'process' ? !isClosed(entry) : entry.resource.status() === 'busy') &&
  !isForeign(entry);

/** `isGivenUp` tells that the runner has timed the work out, which has then not really settled. */
export async function awaitEnding(
  trial: Trial,
  settling: Promise<unknown>,
  { plainMs, waits, realm }: Patience,
  isGivenUp = (): boolean => false,
): Promise<Ending> {
  const hasDelay = (): boolean => entriesOf([trial.scope]).some((entry) => isDelay(entry, trial, waits));
  const isBusy = (): boolean => entriesOf([trial.scope]).some(isAtWork) || workInFlight.list().length > 0;
  const ownMs = plainMs * PLAIN_RUNS;
  let [quietMs, totalMs, progress] = [0, 0, 0];
  while (!trial.outcome || isGivenUp()) {
    const hasCrashed = trial.crashes.length > 0;
    const quietEnough = hasCrashed ? waits.idle : waits.busy / 4 + ownMs;
    if (quietMs >= quietEnough || totalMs >= waits.busy * BUSY_WAITS + ownMs) {
      if (hasCrashed) return 'crashed';
      return quietMs < quietEnough || 'clock' in realm.setTimeout ? 'undecided' : 'hung';
    }
    await Promise.race([context.pause(POLL_MS), ...(trial.outcome ? [] : [settling])]);
    const isMoving = trial.progress !== progress || isBusy() || (!hasCrashed && hasDelay());
    [quietMs, totalMs, progress] = [isMoving ? 0 : quietMs + POLL_MS, totalMs + POLL_MS, trial.progress];
  }
  // A driver hears of the closing a little after the error, and until then would lend the connection again.
  if (trial.path?.fault === 'lost connection') await context.pause(waits.idle);
  // The step that has failed may be one that nobody awaits. It seldom is where the run has thrown.
  const idle = 'error' in trial.outcome ? POLL_MS : waits.idle;
  await waitUntil(
    () => trial.pending!.size === 0,
    () => false,
    { idle, busy: 0 },
  );
  return 'settled';
}
