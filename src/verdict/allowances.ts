import { KINDS, type Kind } from '../model/kinds.js';
import type { Scope } from '../ledger/scope.js';
import { fieldsOf, invalid, oneOf } from '../engine/parse-options.js';
import type { Finding } from '../ledger/finding.js';
import { types } from '../platform/unspied.js';

/** Says which leaks to allow. A leak must match every field that is given. */
export interface Allowance {
  kind?: Kind | readonly Kind[];
  /** Text in the finding's description, or a pattern for it. */
  description?: string | RegExp;
  /** The name of a package that the opening call went through, or a pattern for it. */
  from?: string | RegExp;
  /** Part of the path of a file that the opening call went through, with `/` on every system, or a pattern for it. */
  file?: string | RegExp;
}

const FIELDS = ['kind', 'description', 'from', 'file'] as const;

export function parseAllowance(allowance: unknown, reason: unknown): Allowance {
  const fields = fieldsOf("allowLeaks()'s first argument", allowance, FIELDS);
  if (fields.length === 0)
    throw invalid("allowLeaks()'s first argument", allowance, `at least one of ${FIELDS.join(', ')}`);
  for (const [field, value] of fields) {
    if (field === 'kind') for (const kind of [value].flat()) oneOf(field, kind, KINDS);
    else if (!types.isRegExp(value) && (typeof value !== 'string' || value === '')) {
      throw invalid(field, value, 'a string that is not empty, or a regular expression');
    }
  }
  if (typeof reason !== 'string' || reason.trim() === '') {
    throw invalid("allowLeaks()'s second argument", reason, 'the reason why this leak is acceptable');
  }
  return Object.fromEntries(fields);
}

// search() rather than test(), which keeps state in a pattern that has the g flag.
const contains = (text: string, part: string | RegExp): boolean =>
  typeof part === 'string' ? text.includes(part) : text.search(part) !== -1;

function matches({ kind, description, from, file }: Allowance, finding: Finding): boolean {
  const isFrom = (name: string): boolean => (typeof from === 'string' ? name === from : contains(name, from!));
  return (
    (kind === undefined || [kind].flat().includes(finding.kind)) &&
    (description === undefined || contains(finding.description, description)) &&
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
