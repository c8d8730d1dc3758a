// A function that waits, as for a timer, gets too few calls in the usual time to tell a leak from a cache. So the calls
// go on, a round at a time, for as long as memory rises.
import { warn } from '../../../host/built-ins/unmocked.js';
import type { Scope } from '../../../core/scope.js';
import type { Calls } from './calls.js';
import type { Measurement } from './measure.js';
import type { Plan } from './plan.js';
import { CALLS_THAT_FILL_A_CACHE, verdictOn } from './verdict.js';

export class Overtime {
  /** The rounds in which memory rose, less those in which it did not, so that one noisy reading clears no leak. */
  #doubts = 0;
  #hasWarned = false;

  constructor(
    private readonly calls: Calls,
    private readonly plan: Plan,
    private readonly scope: Scope,
    private readonly heapLimit: number,
  ) {}

  isWanted(measurement: Measurement): boolean {
    const { made, milliseconds } = this.calls;
    const { timeLimit, longestTimeLimit } = this.plan;
    const canHelp = longestTimeLimit > timeLimit && (milliseconds / made) * CALLS_THAT_FILL_A_CACHE < longestTimeLimit;
    // A test that has timed out must not go on calling during the next ones.
    if (!measurement.trend || !canHelp || this.scope.test?.hasEnded) return false;

    const verdict = verdictOn(measurement, made, this.heapLimit).is;
    const areFew = made < CALLS_THAT_FILL_A_CACHE;
    if (verdict === 'growing' || (verdict === 'steady' && !areFew && this.#doubts === 0)) return false;
    if (verdict === 'steady' && !measurement.trend.isRising) {
      this.#doubts = Math.max(0, this.#doubts - 1);
      return areFew && this.#doubts > 0;
    }
    this.#doubts += 1;
    // One more round is soon over, and clears most sound functions.
    if (verdict === 'inconclusive' || this.#doubts > 1) this.#warnOnce();
    return true;
  }

  /** The runner's time-out may well come first, and it would not say why. */
  #warnOnce(): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const seconds = this.plan.longestTimeLimit / 1000;
    warn(
      `expectNoGrowth() sees memory rise, and goes on calling for up to ${seconds} s. Its test needs a longer time-out.`,
    );
  }
}
