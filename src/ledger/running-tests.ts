import type { Scope } from './scope.js';

export const runningTests = new Set<Scope>();

export function onlyRunningTest(): Scope | undefined {
  return runningTests.size === 1 ? runningTests.values().next().value : undefined;
}
