// The words in which a detector speaks of a resource.

/**
 * - `closed`: gone for good.
 * - `dormant`: no leak as it stands (unref'd, or part of something that answers for it), though that may change.
 * - `idle`: open, with no sign of closing.
 * - `busy`: open, and visibly closing or at work.
 */
export type Status = 'closed' | 'dormant' | 'idle' | 'busy';

/**
 * - `opened`: may live until the last enclosing teardown.
 * - `in flight`: a request or a statement that is under way, or a wait for a connection. Due when the test ends.
 * - `lasting`: state on a connection that the test does not hold. A later hook may end it. Due when the file ends.
 * - `brief`: would go off inside a later test. Due when the test ends.
 * - `clearable`: a later test's `beforeEach` may clear it away. Due when the file ends.
 * - `piled`: many listeners on one object. Due like an opened thing, but closing that object later does not fix it.
 */
export type Lifetime = 'opened' | 'in flight' | 'lasting' | 'brief' | 'clearable' | 'piled';

export interface Description {
  description: string;
  fix: string;
  /** Which sort of its kind it is. Code goes by this and by `subject`, and never reads the sentences above. */
  form?:
    | 'interval'
    | 'timeout'
    | 'animation frame'
    | 'message channel'
    | 'observable'
    | 'unread response'
    | 'unanswered'
    | undefined;
  /** A listener's event, or a descriptor's path. */
  subject?: string | undefined;
}

export interface PoolCounts {
  /** The driver's own pool, which the user may know through a wrapper. */
  pool: object;
  total: number;
  idle: number;
  waiting: number;
  /** Some connection is connecting or running a query. */
  isBusy: boolean;
}

export const describeCounts = ({ total, idle, waiting }: PoolCounts): string =>
  `(pool: ${total} total, ${idle} idle, ${waiting} waiting)`;
