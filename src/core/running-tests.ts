import type { Scope } from './scope.js';

export class RunningTests extends Set<Scope> {
  /** Undefined when none is running, or several are. */
  get only(): Scope | undefined {
    return this.size === 1 ? this.values().next().value : undefined;
  }
}
