// search() rather than test(), which keeps state in a pattern that has the g flag.
import { originalOf } from '../core/finding.js';
import type { Allowance, Settings } from '../core/options.js';
import type { Frame } from '../core/origin.js';
import type { Candidate } from '../core/scope.js';
import { idiomOf } from './catalogue/recognise.js';

const contains = (text: string, part: string | RegExp): boolean =>
  typeof part === 'string' ? text.includes(part) : text.search(part) !== -1;

function matches({ kind, description, from, file }: Allowance, candidate: Candidate): boolean {
  const isFrom = (name: string): boolean => (typeof from === 'string' ? name === from : contains(name, from!));
  const isIn = (frame: Frame): boolean => contains(frame.file.replaceAll('\\', '/'), file!);
  // The detector's own words, and those that are printed in their place.
  const descriptions = (): string[] => [candidate.description, idiomOf(candidate)?.idiom.what ?? []].flat();
  return (
    (kind === undefined || [kind].flat().includes(candidate.kind)) &&
    (description === undefined || descriptions().some((text) => contains(text, description))) &&
    (from === undefined || candidate.origin.packages.some(isFrom)) &&
    (file === undefined || originalOf(candidate).frames.some(isIn))
  );
}

export function isAllowed(candidate: Candidate, { allow }: Pick<Settings, 'allow'>): boolean {
  const covers = (allowance: Allowance): boolean => matches(allowance, candidate);
  return allow.some(covers) || candidate.owner.lineage().some(({ allowances }) => allowances.some(covers));
}
