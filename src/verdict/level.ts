import { hasTrait, type Kind } from '../model/kinds.js';
import { KIND_LEVELS, type KindLevel, type Settings } from '../model/options.js';
import { toFinding, type Finding } from '../ledger/finding.js';
import type { Entry } from '../ledger/scope.js';
import { isAllowed } from './allowances.js';

/** The milder of the mode and the kind's own level. */
export function levelOf(kind: Kind, { mode, kinds }: Pick<Settings, 'mode' | 'kinds'>): KindLevel {
  const level = kinds[kind] ?? (hasTrait(kind, 'only noted') ? 'note' : 'fail');
  return KIND_LEVELS.indexOf(level) > KIND_LEVELS.indexOf(mode) ? level : mode;
}

/** Of a kind that is looked for, and not allowed. Nothing else is worth waiting for. */
export const isWanted = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && !isAllowed(entry.owner, () => toFinding(entry));

export const wouldFail = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) === 'fail' && isWanted(entry, settings);

/** A failure or a note. In `warn` mode there is no cleanup at all. */
export const callsForCleanup = (entry: Entry, settings: Settings): boolean =>
  settings.mode === 'fail' && levelOf(entry.resource.kind, settings) !== 'warn' && isWanted(entry, settings);

/** Splits findings into those that fail and those that are only printed. */
export function byLevel(findings: Finding[], settings: Settings): Record<'failing' | 'warnings' | 'notes', Finding[]> {
  const at = (...levels: KindLevel[]): Finding[] =>
    findings.filter(({ kind }) => levels.includes(levelOf(kind, settings)));
  // A test can turn a kind off after its verdict has begun.
  return { failing: at('fail'), warnings: at('warn', 'off'), notes: at('note') };
}
