import { isSpent, type Timer } from '../../host/built-ins/private-fields.js';
import type { Watch } from '../toolkit/watch.js';

export const isRunning = (timer: object | undefined): boolean => timer !== undefined && !isSpent(timer as Timer);

/** Learns which timer of Node's serves a request to the DOM: the one made during it, or else the one made before. */
export class InnerTimers {
  #latest: WeakRef<object> | undefined;
  #isRequesting = false;

  constructor(private readonly watch: Watch) {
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
      return this.watch.unowned(request);
    } finally {
      this.#isRequesting = false;
    }
  }
}
