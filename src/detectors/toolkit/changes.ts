// The words in which a detector speaks of state. A change is no resource: nothing waits for it, and nothing releases it.
import type { Origin } from '../../core/origin.js';
import type { Description } from '../../core/resource.js';
import type { Scope } from '../../core/scope.js';

export interface Change extends Description {
  /** The call that made it. An assignment is no call, and has a `writing` instead. */
  call?: { owner: Scope; origin: Origin };
  /** Matches a line that assigns to it. */
  writing?: RegExp;
  /** The runner's function that puts it back, such as `restoreAllMocks`. */
  restorer?: string | undefined;
}

interface Difference {
  /** Stands for one variable, one field or the working directory, and is the same at every look. */
  subject: object;
  /** Undefined when the value is now one that is meant. */
  change: Change | undefined;
}

/** A request to the detectors, to add what differs from the look before. */
export interface Look {
  /** Only the file's own code and its suites' hooks have run since. */
  isMeant: boolean;
  /** A change would be a failure or a warning, and not only a note. */
  isStrict: boolean;
  differences: Difference[];
  /** The runner's functions that a `beforeEach` hook has called since, such as `restoreAllMocks`. */
  restorers: string[];
}

/** What the mocks of a runner are made with. */
export interface Mocks {
  /** What the user calls them by. */
  name: 'vi' | 'jest';
  /** The objects that have its functions, such as `spyOn` and `useFakeTimers`. */
  makers: object[];
}
