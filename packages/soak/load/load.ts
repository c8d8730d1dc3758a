import type { Plan } from '../plan.js';
import { startAborts } from './aborts.js';
import { startRequests } from './requests.js';
import type { Tally } from './tally.js';
import { startWorkload } from './workload.js';

/** Puts the server under the plan's load, in spells. */
export class Load {
  #calls = 0;

  constructor(private readonly plan: Plan) {}

  /** The load runs for as long as `work` does. */
  async during(tally: Tally, work: () => Promise<void>): Promise<void> {
    const stoppers = this.#start(tally);
    try {
      await work();
    } finally {
      await Promise.all(stoppers.map((stop) => stop()));
    }
  }

  #start(tally: Tally): (() => Promise<void>)[] {
    const { plan } = this;
    if (plan.workload) return [startWorkload(plan, tally, () => this.#calls++)];
    const abortRate = plan.rate * plan.abortShare;
    const completeRate = Math.round(plan.rate - abortRate);
    return [
      ...(completeRate > 0 ? startRequests(plan, completeRate, tally) : []),
      ...(abortRate > 0 ? [startAborts(plan, abortRate, tally)] : []),
    ];
  }
}
