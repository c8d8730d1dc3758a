// jsdom cancels its timers when the file ends, and tests that never wait give them no turn before. A verdict's wait does.
// So an error that one throws meanwhile is held back, and thrown again when the tests themselves give it a turn.
import { context, runningTests } from '../../src/host/async/context.js';
import type { Realm } from '../../src/host/realms/realm.js';

interface ErrorEvent {
  error: unknown;
  preventDefault(): void;
}

interface Window {
  document?: object;
  addEventListener(type: 'error', listener: (event: ErrorEvent) => void): void;
  removeEventListener(type: 'error', listener: (event: ErrorEvent) => void): void;
  setTimeout(callback: () => void): unknown;
}

export class HeldErrors {
  /** As they were before the file could mock them. */
  readonly #window: Window | undefined;
  readonly #errors: unknown[] = [];

  constructor(realm: Realm) {
    const { document, addEventListener, removeEventListener, setTimeout } = realm as unknown as Window;
    if (!document || !addEventListener) return;
    this.#window = {
      addEventListener: addEventListener.bind(realm),
      removeEventListener: removeEventListener.bind(realm),
      // A fake clock would throw the error into whoever advances it.
      setTimeout: 'clock' in setTimeout ? () => {} : setTimeout.bind(realm),
    };
  }

  readonly #hold = (event: ErrorEvent): void => {
    event.preventDefault();
    this.#errors.push(event.error);
  };

  /** `isLast`: the file ends with this verdict. */
  during(verdict: Promise<void> | undefined, isLast = false): Promise<void> | undefined {
    const window = this.#window;
    // Beside a concurrent test, the timers have their turn anyway.
    if (!verdict || !window || runningTests.size > 1) return verdict;
    // Jest's environment leaves an error to the page while that has a listener of its own.
    context.unowned(() => window.addEventListener('error', this.#hold));
    return verdict.finally(() => {
      window.removeEventListener('error', this.#hold);
      for (const error of this.#errors.splice(0))
        if (!isLast)
          context.unowned(() =>
            window.setTimeout(() => {
              throw error;
            }),
          );
    });
  }
}
