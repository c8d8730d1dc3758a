// One resource makes one finding: a driver's sockets and timers are parts of its pool or client.
import { packageWith } from '../libraries/look-up.js';
import type { Origin } from './origin.js';

const keepsItsTimers = packageWith('keeps its timers');

export class Parts {
  readonly #probesByPackage = new Map<string, { isDisabled: boolean }>();

  answerFor(probe: { isDisabled: boolean }, packages: string[]): void {
    for (const name of packages) this.#probesByPackage.set(name, probe);
  }

  knows(name: string): boolean {
    return this.#probesByPackage.has(name);
  }

  /** Whether the package that opened it answers for it. */
  includes({ packages: [opener] }: Origin): boolean {
    return opener !== undefined && (this.#probesByPackage.get(opener)?.isDisabled === false || keepsItsTimers(opener));
  }
}
