import type { Kind } from '../model/kinds.js';
import { LEVELS, type Level, type Settings } from '../model/options.js';
import { toFinding, type Finding } from '../ledger/finding.js';
import type { Entry } from '../ledger/scope.js';
import { isAllowed } from './allowances.js';

/** The milder of the mode and the kind's own level. */
export function levelOf(kind: Kind, { mode, kinds }: Pick<Settings, 'mode' | 'kinds'>): Level {
  const level = kinds[kind] ?? 'fail';
  return LEVELS.indexOf(level) > LEVELS.indexOf(mode) ? level : mode;
}

/** Of a kind that is looked for, and not allowed. Nothing else is worth waiting for. */
export const isWanted = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) !== 'off' && !isAllowed(entry.owner, () => toFinding(entry));

export const wouldFail = (entry: Entry, settings: Settings): boolean =>
  levelOf(entry.resource.kind, settings) === 'fail' && isWanted(entry, settings);

/** Splits findings into those that fail and those that are only printed. */
export function byLevel(findings: Finding[], settings: Settings): { failing: Finding[]; warnings: Finding[] } {
  const fails = ({ kind }: Finding): boolean => levelOf(kind, settings) === 'fail';
  return { failing: findings.filter(fails), warnings: findings.filter((finding) => !fails(finding)) };
}
