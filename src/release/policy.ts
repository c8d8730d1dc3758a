// What leakproof may touch. A wrong report costs a minute and a wrong ROLLBACK costs rows, so it acts only on a failure
// or on a leak that the baseline lists. Nothing else decides this: a detector only says how.
import type { Settings } from '../core/options.js';
import type { Ledger } from '../core/ledger.js';
import { authorOf } from '../core/openers.js';
import type { Borrowed, Entry } from '../core/scope.js';
import { isOpen } from '../judge/leaked.js';
import { wouldFail } from '../judge/level.js';

export const mayTouch = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  ledger.isOutstanding(entry) && wouldFail(ledger, entry, settings);

/** A checkout and what is left on it go as one, so they are listed only if all of them may be touched. */
export function touchableUnder(ledger: Ledger, loan: Borrowed, settings: Settings): Entry[] {
  const entries = ledger
    .mayBeOpen()
    .filter((each) => each.resource.loan?.() === loan && isOpen(ledger, each, settings));
  return entries.every((entry) => wouldFail(ledger, entry, settings)) ? entries : [];
}

export const isFilesOwn = (ledger: Ledger, entry: Entry): boolean =>
  authorOf(entry, ledger.ownership.file?.surroundings) === 'file';

/** Whether something that outlives the file may be using what the file has opened. */
export const isWithinReach = (ledger: Ledger): boolean => ledger.ownership.file?.surroundings?.canReachFile() === true;

/** It fires once, and may be about to save something. */
export const isTimeout = ({ resource }: Entry): boolean =>
  resource.kind === 'timer' && (resource.durationMs !== undefined || resource.rearms?.() === true);
