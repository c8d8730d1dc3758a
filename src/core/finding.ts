import type { Origin } from './origin.js';
import type { FindingStatus } from './record.js';
import type { Candidate, Scope } from './scope.js';

/** A candidate that has been judged, described as it was then. */
export interface Finding extends Pick<Candidate, 'kind' | 'origin' | 'description' | 'fix' | 'heldBy'> {
  candidate: Candidate;
  /** A test, or else the file. */
  culprit: Scope;
  /** The id of the rule that set its level. */
  rule: string;
  status: FindingStatus;
  library?: string | undefined;
  /** How many of the user's frames are helpers, which only work for their caller. */
  helpers?: number;
  /** Who is to blame, where the message is not that test's own failure. */
  blame?: string;
}

export const culpritOf = ({ culprit, owner }: Candidate): Scope => culprit ?? owner.test ?? owner.root;

/** With source maps applied, where the runner does not. */
export const originalOf = ({ origin, owner: { toOriginal } }: Candidate): Origin =>
  toOriginal ? origin.mapped(toOriginal) : origin;

/** Without its facts, for a candidate of another sort that is made from it. */
export function wordsAndPlaceOf({ kind, owner, origin, description, fix }: Candidate): Candidate {
  return { kind, owner, origin, description, fix };
}
