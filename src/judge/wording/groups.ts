// Findings with one description and one line are counted together.
import type { Finding } from '../../core/finding.js';
import type { Leak } from '../../core/leak.js';
import { libraryOf } from '../../core/libraries.js';
import type { Frame, Origin } from '../../core/origin.js';
import { currentMask, type Mask } from '../../host/secrets/mask.js';
import { displayLocation, locate, type Location } from '../../host/stacks/location.js';

const MOST_CALLERS_SHOWN = 3;

export interface Group {
  leak: Leak;
  findings: Finding[];
  blame: string | undefined;
  /** The line to blame, then the user's lines that led to it. */
  trail: Location[];
  /** The line in a helper that opened it, where the helper's caller is to blame. */
  openedAt: Location | undefined;
}

/** The user's frames or, when a library acted with none of them on the stack, the library's own line. */
export function framesToBlame(origin: Origin, named?: string): Frame[] {
  const { userFrames } = origin;
  if (userFrames.length > 0) return userFrames;
  const library = named ?? libraryOf(origin);
  return library ? origin.frames.filter((frame) => frame.package === library).slice(0, 1) : [];
}

/** Control characters in a path or a name must not reach a terminal. */
const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);

function startGroup(finding: Finding, frames: Frame[], mask: Mask): Group {
  const { kind, description, fix, rule, origin, heldBy, library = libraryOf(origin) } = finding;
  const trail = frames.slice(0, 1 + MOST_CALLERS_SHOWN).map(locate);
  const leak: Leak = { kind, description: printable(mask(description)), fix: mask(fix), count: 0, rule };
  if (trail[0]) leak.location = displayLocation(trail[0]);
  if (library) leak.library = library;
  if (heldBy) leak.heldBy = printable(mask(heldBy));
  const openedAt = finding.helpers ? locate(origin.userFrames[0]!) : undefined;
  return { leak, findings: [], blame: finding.blame && printable(mask(finding.blame)), trail, openedAt };
}

export function toGroups(findings: Finding[]): Group[] {
  if (findings.length === 0) return [];
  const mask = currentMask();
  const groups = new Map<string, Group>();
  for (const finding of findings) {
    const frames = framesToBlame(finding.origin, finding.library).slice(finding.helpers);
    const [first] = frames;
    const key = [
      finding.description,
      finding.fix,
      finding.blame,
      first?.file,
      first?.site.getLineNumber(),
      first?.site.getColumnNumber(),
    ].join('\n');
    const group = groups.get(key) ?? startGroup(finding, frames, mask);
    groups.set(key, group);
    group.findings.push(finding);
    group.leak.count += 1;
  }
  return [...groups.values()];
}
