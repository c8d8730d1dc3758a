import type { Finding } from '../core/finding.js';
import { byHarm, hasTrait } from '../core/kinds.js';
import type { Failure, Leak, Remark } from '../core/leak.js';
import { countOf } from '../core/units.js';
import { maskText } from '../host/secrets/mask.js';
import { displayLocation } from '../host/stacks/location.js';
import { toGroups, type Group } from '../judge/wording/groups.js';
import { excerptOf, isSafeToFrame } from '../baseline/excerpt.js';
import { listRulePages } from './rule-pages.js';

const MOST_GROUPS_SHOWN = 10;
/** Any one of them may be the cause, and none is worse than another. */
const MOST_CHANGES_SHOWN = 30;

export function formatGroup({ leak, blame, openedAt, trail: [location, ...callers] }: Group): string {
  const excerpt = location && excerptOf(location, leak.kind);
  const lines = [
    `${leak.count > 1 ? `${leak.count} × ` : ''}${leak.description}`,
    blame,
    [leak.location, leak.library && `through ${leak.library}`].filter(Boolean).join(', '),
    excerpt && `  ${excerpt}`,
    openedAt && `  through the helper at ${displayLocation(openedAt)}`,
    ...callers.map((caller) => `  called from ${displayLocation(caller)}`),
    leak.heldBy,
    leak.fix,
  ];
  return lines.flatMap((line) => (line ? `  ${line}` : [])).join('\n');
}

/** Every line gets a place before any line gets a second, so that one noisy line cannot hide the others. */
function chooseShown(groups: Group[], most: number): Group[] {
  const firstOfLine = new Set(new Map(groups.toReversed().map((group) => [group.leak.location, group])).values());
  const ranked = [
    ...groups.filter((group) => firstOfLine.has(group)),
    ...groups.filter((group) => !firstOfLine.has(group)),
  ];
  const shown = new Set(ranked.slice(0, most));
  return groups.filter((group) => shown.has(group));
}

export const toLeaks = (findings: Finding[]): Leak[] => toGroups(findings).map(({ leak }) => leak);

/** Memory is not counted: a finding of it stands for any number of objects. */
function outcomeOf(findings: Finding[]): string {
  if (findings.every(({ kind }) => kind === 'heap')) return 'leaked memory';
  if (findings.every(({ kind }) => kind === 'state')) return 'leaked state into later tests';
  if (findings.every(({ kind }) => kind === 'work')) return 'leaked work that outlives its file';
  return `leaked ${findings.length} ${findings.length === 1 ? 'resource' : 'resources'}`;
}

const rank = (groups: Group[]): Group[] => groups.toSorted((a, b) => byHarm(a.leak, b.leak));

function paragraphsOf(ranked: Group[], most = MOST_GROUPS_SHOWN): string[] {
  const shown = chooseShown(ranked, most);
  const hidden = countOf(ranked.map(({ leak }) => leak)) - countOf(shown.map(({ leak }) => leak));
  return [...shown.map(formatGroup), ...(hidden > 0 ? [`  and ${hidden} more`] : [])];
}

/** What goes beside a test's own failure. It has no stack, so that the runner's code frame stays on that failure. */
export function toClues(findings: Finding[]): Remark {
  const state = findings.filter(({ kind }) => kind === 'state');
  const leaks = findings.filter(({ kind }) => kind !== 'state');
  const paragraphs = [
    'leakproof found these left by earlier tests, which may be the cause of this failure',
    ...paragraphsOf(toGroups(state), MOST_CHANGES_SHOWN),
    ...paragraphsOf(rank(toGroups(leaks))),
  ];
  const message = `${paragraphs.join('\n\n')}\n`;
  return { name: 'Note', message, stack: `Note: ${message}` };
}

export const formatRules = (groups: Group[]): string =>
  listRulePages(groups.map(({ leak }) => leak))
    .map((line) => `  ${line}\n`)
    .join('');

/** The runner draws its code frame from the stack, so the stack is the first leak's. */
export function stackOf(message: string, groups: Group[]): string {
  const trail =
    groups
      .find((group) => group.trail.length > 0 && !hasTrait(group.leak.kind, 'unquoted'))
      ?.trail.filter(isSafeToFrame) ?? [];
  return `LeakError: ${message}${trail.map(({ file, line, column }) => `\n    at ${file}:${line}:${column}`).join('')}`;
}

/** `subject` is who leaked, such as `this test`. */
export function toFailure(
  subject: string,
  findings: Finding[],
  { outcome = outcomeOf(findings), hint = '' }: { outcome?: string; hint?: string } = {},
): Failure {
  const groups = toGroups(findings);
  const ranked = rank(groups);
  const paragraphs = [`${maskText(subject)} ${outcome}`, ...paragraphsOf(ranked)];
  const message = `${paragraphs.join('\n\n')}\n${hint}\n${formatRules(ranked)}`;
  return {
    name: 'LeakError',
    message,
    stack: stackOf(message, ranked),
    leaks: groups.map(({ leak }) => leak),
  };
}
