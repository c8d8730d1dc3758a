import type { Allowance } from '../core/options.js';
import type { Finding } from '../core/finding.js';
import { idiomOf } from '../core/library.js';
import type { Scope } from '../core/scope.js';

// search() rather than test(), which keeps state in a pattern that has the g flag.
const contains = (text: string, part: string | RegExp): boolean =>
  typeof part === 'string' ? text.includes(part) : text.search(part) !== -1;

/** The detector's own words, and those that are printed in their place. */
const descriptionsOf = (finding: Finding): string[] => [finding.description, idiomOf(finding)?.idiom.what ?? []].flat();

function matches({ kind, description, from, file }: Allowance, finding: Finding): boolean {
  const isFrom = (name: string): boolean => (typeof from === 'string' ? name === from : contains(name, from!));
  return (
    (kind === undefined || [kind].flat().includes(finding.kind)) &&
    (description === undefined || descriptionsOf(finding).some((text) => contains(text, description))) &&
    (from === undefined || finding.origin.packages.some(isFrom)) &&
    (file === undefined || finding.origin.frames.some((frame) => contains(frame.file.replaceAll('\\', '/'), file)))
  );
}

/** The finding is built only if there is an allowance to hold it against. */
export function isAllowed(owner: Scope, toFinding: () => Finding): boolean {
  const allowances = owner.lineage().flatMap((scope) => scope.allowances);
  if (allowances.length === 0) return false;
  const finding = toFinding();
  return allowances.some((allowance) => matches(allowance, finding));
}
