// One resource makes one finding: a driver's sockets and timers are parts of its pool or client.
import type { Origin } from './origin.js';
import type { Watch } from '../probes/toolkit/watch.js';

const watchesByPackage = new Map<string, Watch>();

/** Called once a probe has recognised its driver. If it never does, or stands down, the parts are reported instead. */
export function answerFor(watch: Watch, ...packages: string[]): void {
  for (const name of packages) watchesByPackage.set(name, watch);
}

export function isPartOfClient({ packages: [opener] }: Origin): boolean {
  return opener !== undefined && watchesByPackage.get(opener)?.isDown === false;
}
