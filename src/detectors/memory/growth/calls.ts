// Calls a function many times, and keeps count of the calls and their time.
import type { Scope } from '../../../core/scope.js';
import { context } from '../../../host/async/context.js';
import { nextTick } from '../../../host/built-ins/unmocked.js';

/** Lets what was closed without waiting finish closing. */
const CALLS_PER_TURN = 64;
/** After the very first, these show how the function waits. */
const FIRST_CALLS = 16;

/** Fake timers leave this clock alone. */
const now = (): number => process.uptime() * 1000;

const isThenable = (value: unknown): boolean => typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

export class Calls {
  made = 0;
  milliseconds = 0;
  /** Whether a call waits for the event loop, as for I/O or a timer. */
  takesTurns = false;

  constructor(
    private readonly work: (call: number) => unknown,
    private readonly scope: Scope,
  ) {}

  /** Stops early, but after one call at least, when the time in all calls so far has passed `timeLimit`. */
  makeUpTo(total: number, timeLimit: number, callsPerTurn = CALLS_PER_TURN): Promise<void> {
    return context.run(this.scope, async () => {
      const start = now();
      const isFirst = this.made === 0;
      const { work } = this;
      while (this.made < total) {
        const result = work(this.made++);
        if (isThenable(result)) await (this.made > FIRST_CALLS || this.made === 1 ? result : this.#watchTurns(result));
        if (this.made % callsPerTurn === 0) await context.pause(0);
        if (this.milliseconds + now() - start > timeLimit) break;
      }
      // The first call may load modules and connect, which says nothing of the others.
      if (!isFirst) this.milliseconds += now() - start;
    });
  }

  /** A tick that is queued among promises runs only once they have all run. */
  async #watchTurns(call: unknown): Promise<void> {
    await Promise.resolve();
    let hasDrained = false;
    void nextTick().then(() => (hasDrained = true));
    await call;
    this.takesTurns ||= hasDrained;
  }
}
