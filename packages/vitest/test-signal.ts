// Vitest keeps a test's signal until the file ends. Its own listener there holds what the test has returned, such as an
// assertion with all that it was given.
import { excuseSignal, listenersOf } from '../../src/run/entry-points/runner.js';

/** By the test's context, in which a fixture may put another. */
const signals = new WeakMap<object, EventTarget>();

export function noteSignal(testContext: { signal?: EventTarget }): void {
  if (!testContext.signal) return;
  signals.set(testContext, testContext.signal);
  excuseSignal(testContext.signal);
}

/** Only the signal of a running test is ever aborted. */
export function dropAbortListeners(testContext: object): void {
  const signal = signals.get(testContext);
  if (!signal) return;
  try {
    for (const listener of [...listenersOf(signal, 'abort')])
      signal.removeEventListener('abort', listener as () => void);
  } catch {
    // A setup file has put a mock in the place of AbortController.
  }
}
