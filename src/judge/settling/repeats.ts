// A line whose leak has had a whole wait will most likely leak again. The next test from it does not wait: its suspects
// get their time while later tests run. The first one, left as it is, shows whether those tests close such things.
import { hasTrait } from '../../core/kinds.js';
import type { Settings } from '../../core/options.js';
import { callSiteOf } from '../../core/origin.js';
import { entriesOf, isOutstanding, type Entry } from '../../core/scope.js';
import { waitUntil } from '../../host/async/waiting.js';
import { isInFlight, isLasting } from './due.js';
import { isAnyHelpBeside, mayActSoon } from './haste.js';

/** Resolves when the suspects have had their time, to a test of whether one is a leak. */
export type Confirmation = Promise<(suspect: Entry) => boolean>;

const causeOf = ({ kind, origin, resource }: Entry): string =>
  `${kind} ${callSiteOf(origin.caller)} ${resource.delayMs}`;

const hasRunOut = ({ resource }: Entry): boolean => resource.hasRunOut?.() === true;

/** What is taken back, or has to be confirmed by its server, needs its verdict before the next test. */
const canWait = (entry: Entry): boolean =>
  entry.origin.caller !== undefined &&
  !entry.isLate &&
  !hasTrait(entry.kind, 'starves') &&
  entry.resource.lender === undefined &&
  entry.resource.loan?.() === undefined &&
  entry.kind !== 'session' &&
  !isInFlight(entry) &&
  !isLasting(entry);

export class Repeats {
  /** By cause, the latest leak that has had a whole wait. */
  readonly #precedents = new Map<string, Entry>();

  /** Seeing a timeout run out takes up to a second, so what one file has seen of that holds for the next. */
  constructor(private readonly causesThatRanOut: Set<string>) {}

  noteLeaked(leaked: Entry[]): void {
    for (const entry of leaked.filter(canWait)) {
      this.#precedents.set(causeOf(entry), entry);
      if (hasRunOut(entry)) this.causesThatRanOut.add(causeOf(entry));
    }
  }

  forgetAll(): void {
    this.#precedents.clear();
  }

  /** Undefined unless all are repeats, and it can be told afterwards who has closed one. */
  confirmLater(suspects: Entry[], settings: Settings): Confirmation | undefined {
    const precedentOf = (entry: Entry): Entry | undefined => this.#precedents.get(causeOf(entry));
    const isRepeat = (entry: Entry): boolean =>
      canWait(entry) && (precedentOf(entry) !== undefined || this.causesThatRanOut.has(causeOf(entry)));
    if (!suspects.every(isRepeat)) return undefined;

    const precedents = new Map(suspects.map((entry) => [entry, precedentOf(entry)]));
    const isQuiet = !isAnyHelpBeside(suspects, settings) && !suspects.some((entry) => mayActSoon(entry, settings));
    const wasReleased = (entry: Entry | undefined): boolean => !!entry && !isOutstanding(entry) && !hasRunOut(entry);
    if (!isQuiet && [...precedents.values()].some(wasReleased)) return undefined;

    const wasLeftToOthers = (entry: Entry): boolean => {
      const precedent = precedents.get(entry);
      return isQuiet && !(precedent && isOutstanding(precedent));
    };
    const owners = new Set(suspects.map(({ owner }) => owner));
    return waitUntil(
      () => false,
      () => entriesOf(owners).some(({ resource }) => resource.status() === 'busy'),
      // Otherwise the work in flight is a later test's.
      isQuiet ? { ...settings.waits, busy: 0 } : settings.waits,
      { isInBackground: true },
    ).then(() => {
      const released = new Set(suspects.filter((entry) => wasReleased(entry) && !wasLeftToOthers(entry)));
      return (suspect) => !released.has(suspect);
    });
  }
}
