// What a test or hook was waiting for when it timed out.
import type { Origin } from './origin.js';
import type { Scope } from './scope.js';

export interface Holder {
  /** Such as `a checkout`. */
  description: string;
  origin: Origin;
  owner: Scope | undefined;
}

export interface Wait {
  description: string;
  /** The line that waits, where that is known. */
  origin: Origin;
  /** What keeps it from ending. A detector may add to this for as long as it is asking a server. */
  holders: Holder[];
  fix: string;
}
