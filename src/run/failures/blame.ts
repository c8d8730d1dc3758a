// A test whose step has failed stops at its next assertion, and skips its own clean-up. So of all that is left then,
// the project answers only for what it opened in the very call or request whose step failed.
import type { Readable } from 'node:stream';
import { hasTrait } from '../../core/kinds.js';
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { causes, findInChain } from '../../host/async/causes.js';
import { types } from '../../host/built-ins/unspied.js';
import { authorshipOf } from '../../host/stacks/frames.js';
import { hasLine, keyOf, type Lines } from './lines.js';
import type { Crash, Trial } from './trial.js';

const FILE_IN_FRAME = /^\s+at (?:async )?(?:.*? \()?(.+):\d+:\d+\)?$/gm;

/** The same in each run. What a file shares is opened by whichever caller comes first, and a checkout is not shared. */
export function placeOfEntry({ kind, origin }: Entry, lines: Lines): string {
  const lined = findInChain(origin, hasLine);
  const callers = lined && hasTrait(kind, 'starves') ? lines.underTest(lined).slice(1) : [];
  return `${kind} ${keyOf([...(lined?.userFrames ?? origin.frames).slice(0, 1), ...callers])}`;
}

/** Where either call is unknown, nothing says that they differ. */
export function isOfFailedCall({ lines, failed }: Trial, origin: Origin | undefined): boolean {
  const [own, failedCall] = [lines.callOf(origin), lines.callOf(failed!.origin)];
  return !lines.isTests(origin) && (own === failedCall || own === undefined || failedCall === undefined);
}

/** A test may as well be waiting for an event that rightly never comes. */
export function isProjectStuck(trial: Trial): boolean {
  const call = trial.lines.callOf(trial.failed!.origin);
  if (typeof call === 'object') return !call.headersSent;
  return [...trial.pending!].some((promise) => {
    const origin = causes.originOf(promise);
    return origin?.caller?.source === 'user' && isOfFailedCall(trial, origin);
  });
}

/** An assertion in a callback is thrown where nothing catches it, too. */
function isThrownByTest(error: unknown, lines: Lines): boolean {
  const frames = types.isNativeError(error) ? [...String(error.stack).matchAll(FILE_IN_FRAME)] : [];
  const place = frames.map(([, file]) => authorshipOf(file!)).find((each) => each?.source === 'user');
  return place ? lines.isTestCode(place) : false;
}

/** The promise of an async function is made on its first line. Any other may have been dropped by the function itself. */
function isTestsPromise({ userFrames: [maker, caller] }: Origin, lines: Lines, isHandledLate = false): boolean {
  const site = maker!.site as NodeJS.CallSite & { getEnclosingLineNumber(): number };
  const isReturned = isHandledLate || site.getLineNumber() === site.getEnclosingLineNumber();
  return lines.isTestCode(maker!) || (isReturned && caller !== undefined && lines.isTestCode(caller));
}

export function isProjectsCrash({ lines, listeners }: Trial, { error, promise, isHandledLate }: Crash): boolean {
  const origin = promise && lines.nearest(causes.originOf(promise));
  if (origin) return !isTestsPromise(origin, lines, isHandledLate);
  const isOfTestsStream = listeners.some(
    (each) => (each.stream as Readable).errored === error && lines.isTests(each.origin),
  );
  return !isOfTestsStream && !isThrownByTest(error, lines);
}
