import { hasTrait, type Kind } from '../core/kinds.js';
import { KIND_LEVELS, type KindLevel, type Settings } from '../core/options.js';
import { toFinding, type Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import type { Entry } from '../core/scope.js';
import { isAllowed } from './allowances.js';
import { isHousekeeping } from './housekeeping.js';

const milder = (a: KindLevel, b: KindLevel): KindLevel => (KIND_LEVELS.indexOf(a) > KIND_LEVELS.indexOf(b) ? a : b);

/** The milder of the mode and the kind's own level. */
export function levelOf(kind: Kind, { mode, kinds }: Pick<Settings, 'mode' | 'kinds'>): KindLevel {
  return milder(kinds[kind] ?? (hasTrait(kind, 'only noted') ? 'note' : 'fail'), mode);
}

function levelOfFinding(finding: Pick<Finding, 'kind' | 'isHousekeeping' | 'isNote'>, settings: Settings): KindLevel {
  const own = finding.isNote ? 'note' : finding.isHousekeeping ? settings.housekeeping : 'fail';
  return milder(levelOf(finding.kind, settings), own);
}

/** Housekeeping that fails nothing. No test waits for it, and it is due when the file ends. */
export const isMereHousekeeping = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  settings.housekeeping !== 'fail' && isHousekeeping(ledger, entry);

const levelOfEntry = (ledger: Ledger, entry: Entry, settings: Settings): KindLevel =>
  levelOfFinding({ kind: entry.resource.kind, isHousekeeping: isMereHousekeeping(ledger, entry, settings) }, settings);

/** Of a level that is looked for, and not allowed. */
export const isWanted = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' &&
  !isAllowed(entry.owner, () => toFinding(entry)) &&
  levelOfEntry(ledger, entry, settings) !== 'off';

export const wouldFail = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  isWanted(ledger, entry, settings) && levelOfEntry(ledger, entry, settings) === 'fail';

/** In `warn` mode nothing counts as such, since nothing at all is touched there. */
export const isNoted = (ledger: Ledger, entry: Entry, settings: Settings): boolean =>
  settings.mode === 'fail' && isWanted(ledger, entry, settings) && levelOfEntry(ledger, entry, settings) === 'note';

/** Splits findings into those that fail and those that are only printed. */
export function byLevel(findings: Finding[], settings: Settings): Record<'failing' | 'warnings' | 'notes', Finding[]> {
  const at = (...levels: KindLevel[]): Finding[] =>
    findings.filter((finding) => levels.includes(levelOfFinding(finding, settings)));
  // A test can turn a kind off after its verdict has begun.
  return { failing: at('fail'), warnings: at('warn', 'off'), notes: at('note') };
}
