// A query builder, such as Drizzle's, starts only when it is awaited, on a stack with no line of the user's. But V8 adds
// the awaiting functions to a stack that is taken as the query's promise resolves.
import type { Origin } from '../../core/origin.js';
import { context } from '../../host/async/context.js';
import { captureStack } from '../../host/stacks/capture.js';
import { Stack } from '../../host/stacks/stack.js';

export class Awaiter {
  #found: Origin = Stack.UNKNOWN;

  /** What the work opens gets the awaiting line if it has no other. Such a stack must not be read before the answer. */
  lend<T>(work: () => T): T {
    return context.runWith({ libraryCall: () => this.#found }, work);
  }

  /** For `then`. */
  readonly note = <T>(value: T): T => {
    this.#found = captureStack();
    return value;
  };
}
