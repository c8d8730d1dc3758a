import type { Kind } from './kinds.js';
import type { Description } from './resource.js';
import type { Origin } from '../host/stacks/origin.js';
import type { Entry } from './scope.js';

/** One leaked resource, described as it was at its verdict. */
export interface Finding extends Description {
  kind: Kind;
  origin: Origin;
  heldBy?: string | undefined;
  /** Where its stack does not tell, or the catalogue knows better. */
  library?: string | undefined;
  isHousekeeping?: boolean;
  /** It fails nothing, whatever its kind's level is. */
  isNote?: boolean;
  /** Who is to blame, where the message is not that test's own failure. */
  blame?: string;
}

export function toFinding({ resource, origin, owner: { toOriginal } }: Entry): Finding {
  return { kind: resource.kind, ...resource.describe(), origin: toOriginal ? origin.mapped(toOriginal) : origin };
}
