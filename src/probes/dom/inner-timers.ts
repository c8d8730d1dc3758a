import { context } from '../../ledger/context.js';
import { NOBODY } from '../../ledger/scope.js';
import { isOver, type Timer } from '../node/timer-origins.js';
import type { Watch } from '../toolkit/watch.js';

export const isRunning = (timer: object | undefined): boolean => timer !== undefined && !isOver(timer as Timer);

/** Learns which timer of Node's serves a request to the DOM: the one made during it, or else the one made before. */
export class InnerTimers {
  #latest: WeakRef<object> | undefined;
  #isRequesting = false;

  constructor(watch: Watch) {
    for (const type of ['Timeout', 'Immediate']) {
      watch.onInit(type, (timer) => {
        if (this.#isRequesting) this.#latest = new WeakRef(timer);
      });
    }
  }

  get latest(): object | undefined {
    return this.#latest?.deref();
  }

  during(request: () => unknown): unknown {
    this.#isRequesting = true;
    try {
      return context.run(NOBODY, request);
    } finally {
      this.#isRequesting = false;
    }
  }
}
