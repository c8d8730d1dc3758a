// Leaks that have failed nothing, and so are news to the reader of a later test's failure.
import { hasTrait } from '../core/kinds.js';
import type { Settings } from '../core/options.js';
import type { Ledger } from '../core/ledger.js';
import type { Entry } from '../core/scope.js';
import { isOpen } from './leaked.js';
import { isMereHousekeeping, wouldFail } from './level.js';

/** What earlier tests still have open and is allowed, known or warned of, or else starves others before it is due. */
export function findTolerated(ledger: Ledger, settings: Settings): Entry[] {
  const isTolerated = (entry: Entry): boolean =>
    entry.isKnown === true ||
    !wouldFail(ledger, entry, settings) ||
    (entry.owner.entries.has(entry) && hasTrait(entry.resource.kind, 'starves'));
  return ledger
    .mayBeOpen()
    .filter(({ owner }) => owner.test?.hasEnded)
    .filter((entry) => isOpen(ledger, entry, settings))
    .filter((entry) => !isMereHousekeeping(ledger, entry, settings) && isTolerated(entry));
}
