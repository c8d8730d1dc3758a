import type { Failure, Leak } from './leak.js';

const BRAND = Symbol.for('leakproof.LeakError');

/** What `expectNoLeaks` and the other assertions throw, and what a leaking test fails with. */
export class LeakError extends Error {
  declare readonly leaks: readonly Leak[];

  constructor(message: string, leaks: readonly Leak[] = []) {
    super(message);
    // Not enumerable, or the runners print the findings a second time below the message.
    Object.defineProperties(this, {
      name: { value: 'LeakError', writable: true, configurable: true },
      leaks: { value: leaks },
      [BRAND]: { value: true },
    });
  }

  /** The ES module build, the CommonJS build and each Jest sandbox have a copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== LeakError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

export function toLeakError({ message, leaks, stack }: Failure): LeakError {
  const error = new LeakError(message, leaks);
  error.stack = stack;
  return error;
}
