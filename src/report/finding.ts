import type { Kind } from '../kinds.js';
import type { Origin } from '../ledger/origin.js';
import type { Description, Entry } from '../ledger/resource.js';

/** One leaked resource, described as it was at its verdict. */
export interface Finding extends Description {
  kind: Kind;
  origin: Origin;
  heldBy?: string | undefined;
}

export function toFinding({ resource, origin }: Entry): Finding {
  return { kind: resource.kind, ...resource.describe(), origin };
}
