// Waiting for suspects that will fail nothing would make a suite slow just while its leaks are being fixed, and could let
// a timer fire that otherwise never would.
// A failure always gets the whole wait, if only while later tests run: code can be about to run with no sign of it.
import { hasTrait } from '../../core/kinds.js';
import { isOpenedByRunner, isSetByNode } from '../../core/openers.js';
import type { Settings } from '../../core/options.js';
import { entriesOf, isClosed, type Entry } from '../../core/scope.js';
import { workInFlight } from '../../host/async/work-in-flight.js';
import { wouldFail } from '../judge.js';
import { isBrief } from './due.js';

export interface Haste {
  failsNothing: boolean;
  /** With `no pauses` the suspects are still polled, so that a detector can collect garbage or ask its server. */
  pace: 'no wait' | 'no pauses' | undefined;
  /** Whether one more pause would bring a timer of the file's too close to firing. */
  isOutOfTime(): boolean;
  /** Whether that has been the answer. */
  wasCutShort(): boolean;
}

/** The longest pause, and what the runner then needs to end the file. */
const MARGIN_MS = 130;

/** The pauses of an idle wait run over it, and each takes a little longer than it asks for. */
const IDLE_WAITS_AHEAD = 2;

/** Such as the one that throttles its reports. A fake clock, or a waitFor(), has the user's line. */
const isRunnersOwn = ({ origin }: Entry): boolean => isOpenedByRunner(origin) && origin.userFrames.length === 0;

/** Whether it could run code within `ms`. Any connection could, and a timer does if `msOf` is short enough. */
function mayAct(entry: Entry, msOf: (entry: Entry) => number | undefined, ms: number): boolean {
  const { kind } = entry.resource;
  if (kind === 'timer') return (msOf(entry) ?? 0) <= ms && !isClosed(entry) && !isRunnersOwn(entry);
  const hearsFromOutside = kind !== 'server' && (hasTrait(kind, 'blocks exit') || hasTrait(kind, 'of a driver'));
  return hearsFromOutside ? !isClosed(entry) : entry.resource.status() === 'busy';
}

/** A verdict that waits sees such a timer end, and it is no leak. */
export const isAboutToRunOut = (entry: Entry, { waits }: Settings): boolean =>
  isBrief(entry) && !entry.resource.hasRearmed?.() && (entry.resource.remainingMs?.() ?? Infinity) <= waits.idle;

/** An interval that fires all the time is left out, since it fires without the wait too. */
function findNextTimer(open: Entry[], { waits }: Settings): Entry | undefined {
  let next: { entry: Entry; ms: number } | undefined;
  for (const entry of open) {
    const { delayMs = 0, durationMs } = entry.resource;
    if (durationMs === undefined && delayMs <= waits.idle) continue;
    const ms = entry.owner.root.kind === 'file' && !isClosed(entry) ? entry.resource.remainingMs?.() : undefined;
    if (ms !== undefined && ms < (next?.ms ?? Infinity) && !isRunnersOwn(entry) && !isSetByNode(entry.origin))
      next = { entry, ms };
  }
  return next?.entry;
}

export const mayActSoon = (entry: Entry, { waits }: Settings): boolean =>
  mayAct(entry, ({ resource }) => resource.remainingMs?.(), waits.idle * IDLE_WAITS_AHEAD);

/** Whether the suspects' owners have anything else under way that could release them. */
export function isAnyHelpBeside(suspects: Entry[], settings: Settings): boolean {
  if (workInFlight.list().length + workInFlight.listUnfinished().length > 0) return true;
  const suspected = new Set(suspects);
  return entriesOf(new Set(suspects.map(({ owner }) => owner))).some((entry) =>
    suspected.has(entry) ? entry.resource.status() === 'busy' : mayActSoon(entry, settings),
  );
}

function choosePace(open: Entry[], suspects: Entry[], settings: Settings, isKnown: boolean): Haste['pace'] {
  if (isAnyHelpBeside(suspects, settings)) return undefined;
  const horizon = settings.waits.idle * IDLE_WAITS_AHEAD;
  // Whether a known leak is still there matters only to a record, from which the baseline is pruned.
  if (isKnown && settings.reportDir === undefined) return 'no wait';
  // Another owner's slow timer could release a suspect only by the luck of its phase.
  const isFrequent = (entry: Entry): boolean => mayAct(entry, ({ resource }) => resource.delayMs, horizon);
  return suspects.some((entry) => mayActSoon(entry, settings)) || open.some(isFrequent) ? undefined : 'no pauses';
}

export function chooseHaste(open: Entry[], suspects: Entry[], settings: Settings, isKnown: boolean): Haste {
  const failsNothing = isKnown || !suspects.some((entry) => wouldFail(entry, settings));
  const pace = failsNothing ? choosePace(open, suspects, settings, isKnown) : undefined;
  const timer = failsNothing && pace !== 'no wait' ? findNextTimer(open, settings) : undefined;
  let isOutOfTime = false;
  return {
    failsNothing,
    pace,
    wasCutShort: () => isOutOfTime,
    isOutOfTime: () =>
      (isOutOfTime ||= timer !== undefined && !isClosed(timer) && timer.resource.remainingMs!()! < MARGIN_MS),
  };
}
