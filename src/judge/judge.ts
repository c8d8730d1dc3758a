// The one place where rules, options and the baseline are applied.
import { culpritOf, type Finding } from '../core/finding.js';
import { groupBy } from '../core/group-by.js';
import type { Kind } from '../core/kinds.js';
import { KIND_LEVELS, type KindLevel, type Settings } from '../core/options.js';
import { NOBODY, type Candidate, type Scope } from '../core/scope.js';
import { Stack } from '../host/stacks/stack.js';
import { describe } from './wording/describe.js';
import { MockedReleases } from './wording/mocked-release.js';
import { RULES, type Ruling } from './rules.js';

export type Policy = Pick<Settings, 'mode' | 'kinds' | 'housekeeping' | 'allow'>;

/** Gives those of one culprit's findings that the baseline lists. */
export type MatchBaseline = (culprit: Scope, findings: Finding[]) => Finding[];

const STATUSES = { fail: 'failed', warn: 'warned', note: 'noted', off: 'noted' } as const;

const milder = (a: KindLevel, b: KindLevel): KindLevel => (KIND_LEVELS.indexOf(a) > KIND_LEVELS.indexOf(b) ? a : b);

export function classify(candidate: Candidate, policy: Policy): Ruling {
  const { mode, kinds, housekeeping } = policy;
  const rule = RULES.find(({ when }) => when(candidate, policy))!;
  const ofKind = kinds[candidate.kind];
  const own = rule.option === 'housekeeping' ? housekeeping : (rule.option === 'kinds' && ofKind) || rule.level;
  const level = rule.option === 'none' ? own : milder(milder(own, ofKind ?? own), mode);
  return { rule, level, isLeak: own === 'fail' || own === 'warn' };
}

/** Whether it is worth looking for at all. */
export const isWatched = (kind: Kind, { mode, kinds }: Policy): boolean => mode !== 'off' && kinds[kind] !== 'off';

/** That of a candidate of which nothing but the kind is known. */
export const levelOfKind = (kind: Kind, policy: Policy): KindLevel =>
  classify({ kind, owner: NOBODY, origin: Stack.UNKNOWN, description: '', fix: '' }, policy).level;

export const wouldFail = (candidate: Candidate, policy: Policy): boolean =>
  isWatched(candidate.kind, policy) && classify(candidate, policy).level === 'fail';

function toFinding(candidate: Candidate, ruling: Ruling, mocks: MockedReleases): Finding {
  const culprit = culpritOf(candidate);
  const status = STATUSES[culprit.keepsItsResult ? milder(ruling.level, 'warn') : ruling.level];
  const words = describe(candidate, ruling);
  const fix = ruling.isLeak ? mocks.before(words.fix, candidate.kind) : words.fix;
  return { ...words, fix, candidate, culprit, rule: ruling.rule.id, status };
}

/** Describes each candidate under its rule, whatever level that gives it. */
export function toFindings(candidates: Candidate[], policy: Policy): Finding[] {
  const mocks = new MockedReleases();
  return candidates.map((candidate) => toFinding(candidate, classify(candidate, policy), mocks));
}

/** The findings among candidates that have had their time to close. */
export function judge(candidates: Candidate[], policy: Policy, matchBaseline?: MatchBaseline): Finding[] {
  const mocks = new MockedReleases();
  const findings: Finding[] = [];
  const leaks: Finding[] = [];
  for (const candidate of candidates.filter((each) => !culpritOf(each).isSuperseded)) {
    const ruling = classify(candidate, policy);
    if (ruling.level === 'off') continue;
    const finding = toFinding(candidate, ruling, mocks);
    findings.push(finding);
    if (ruling.isLeak) leaks.push(finding);
  }
  markKnown(leaks, matchBaseline);
  return findings;
}

export function markKnown(leaks: Finding[], matchBaseline: MatchBaseline | undefined): void {
  for (const [culprit, own] of groupBy(leaks, (finding) => finding.culprit))
    for (const known of matchBaseline?.(culprit, own) ?? []) known.status = 'known';
}
