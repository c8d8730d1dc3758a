// A function that waits, as for a timer, gets too few calls in the usual time to tell a leak from a cache. Only a check
// that would otherwise fail as inconclusive gets more time, so none that passes becomes slower.
import { warn } from '../../platform/unmocked.js';
import type { Scope } from '../../ledger/scope.js';
import type { Calls } from '../../heap/growth/calls.js';
import type { Measurement } from '../../heap/growth/measure.js';
import type { Plan } from '../../heap/growth/plan.js';
import { CALLS_THAT_FILL_A_CACHE, verdictOn } from './memory.js';

export class Overtime {
  #hasBegun = false;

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
    // After so few calls, noise can hide the growth that an earlier round showed.
    if (verdict === 'steady') return this.#hasBegun && made < CALLS_THAT_FILL_A_CACHE;
    if (verdict === 'growing') return false;
    // The runner's time-out may well come first, and it would not say why.
    if (!this.#hasBegun)
      warn(
        `expectNoGrowth() sees memory grow, and goes on calling for up to ${longestTimeLimit / 1000} s to be sure. Its test needs a longer time-out than that.`,
      );
    this.#hasBegun = true;
    return true;
  }
}
