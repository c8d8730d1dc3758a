import type { Failure, Leak } from '../leak.js';
import type { Frame, Origin } from '../ledger/origin.js';
import { isRunnerPackage } from '../verdict/excuses.js';
import { excerptOf, isSafeToFrame } from './excerpt.js';
import type { Finding } from './finding.js';
import { displayLocation, locate, type Location } from './location.js';

const MOST_GROUPS_SHOWN = 10;
const MOST_CALLERS_SHOWN = 3;

interface Group {
  leak: Leak;
  /** The line to blame, then the user's lines that led to it. */
  trail: Location[];
}

/** The outermost library: the one that the user called, rather than a dependency of it. */
const libraryOf = (origin: Origin): string | undefined => origin.packages.findLast((name) => !isRunnerPackage(name));

/** The user's frames or, when a library acted with none of them on the stack, the library's own line. */
function framesToBlame(origin: Origin): Frame[] {
  const { userFrames } = origin;
  if (userFrames.length > 0) return userFrames;
  const library = libraryOf(origin);
  return library ? origin.frames.filter((frame) => frame.package === library).slice(0, 1) : [];
}

/** Control characters in a path or a name must not reach a terminal. */
const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);

function startGroup({ kind, description, fix, origin, heldBy }: Finding, frames: Frame[]): Group {
  const trail = frames.slice(0, 1 + MOST_CALLERS_SHOWN).map(locate);
  const library = libraryOf(origin);
  const leak: Leak = { kind, description: printable(description), fix, count: 0 };
  if (trail[0]) leak.location = displayLocation(trail[0]);
  if (library) leak.library = library;
  if (heldBy) leak.heldBy = printable(heldBy);
  return { leak, trail };
}

function toGroups(findings: Finding[]): Group[] {
  const groups = new Map<string, Group>();
  for (const finding of findings) {
    const frames = framesToBlame(finding.origin);
    const [first] = frames;
    const key = [
      finding.description,
      finding.fix,
      first?.file,
      first?.site.getLineNumber(),
      first?.site.getColumnNumber(),
    ].join('\n');
    const group = groups.get(key) ?? startGroup(finding, frames);
    groups.set(key, group);
    group.leak.count += 1;
  }
  return [...groups.values()];
}

function formatGroup({ leak, trail: [location, ...callers] }: Group): string {
  const excerpt = location && excerptOf(location, leak.kind);
  const lines = [
    `${leak.count > 1 ? `${leak.count} × ` : ''}${leak.description}`,
    leak.location && `${leak.location}${leak.library ? `, through ${leak.library}` : ''}`,
    excerpt && `  ${excerpt}`,
    ...callers.map((caller) => `  called from ${displayLocation(caller)}`),
    leak.heldBy,
    leak.fix,
  ];
  return lines.flatMap((line) => (line ? `  ${line}` : [])).join('\n');
}

/** Every line gets a place before any line gets a second, so that one noisy line cannot hide the others. */
function chooseShown(groups: Group[]): Group[] {
  const firstOfLine = new Set(new Map(groups.toReversed().map((group) => [group.leak.location, group])).values());
  const ranked = [
    ...groups.filter((group) => firstOfLine.has(group)),
    ...groups.filter((group) => !firstOfLine.has(group)),
  ];
  const shown = new Set(ranked.slice(0, MOST_GROUPS_SHOWN));
  return groups.filter((group) => shown.has(group));
}

export const toLeaks = (findings: Finding[]): Leak[] => toGroups(findings).map(({ leak }) => leak);

/** `subject` is who leaked, such as `this test`. */
export function toFailure(subject: string, findings: Finding[]): Failure {
  const groups = toGroups(findings);
  const shown = chooseShown(groups);
  const hidden = findings.length - shown.reduce((sum, { leak }) => sum + leak.count, 0);
  const paragraphs = [
    `${subject} leaked ${findings.length} ${findings.length === 1 ? 'resource' : 'resources'}`,
    ...shown.map(formatGroup),
    ...(hidden > 0 ? [`  and ${hidden} more`] : []),
  ];
  const message = `${paragraphs.join('\n\n')}\n`;
  // The runner draws its code frame from the stack, so the stack is the first leak's.
  const trail = groups.find((group) => group.trail.length > 0)?.trail.filter(isSafeToFrame) ?? [];
  const frames = trail.map(({ file, line, column }) => `\n    at ${file}:${line}:${column}`);
  return {
    name: 'LeakError',
    message,
    stack: `LeakError: ${message}${frames.join('')}`,
    leaks: groups.map(({ leak }) => leak),
  };
}
