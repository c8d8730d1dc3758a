// One resource makes one finding: a driver's sockets and timers are parts of its pool or client.
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';

const keepsItsTimers = packageWith('keeps its timers');

export class Parts {
  readonly #detectorsByPackage = new Map<string, { isDisabled: boolean }>();

  answerFor(detector: { isDisabled: boolean }, packages: string[]): void {
    for (const name of packages) this.#detectorsByPackage.set(name, detector);
  }

  knows(name: string): boolean {
    return this.#detectorsByPackage.has(name);
  }

  /** Whether the package that opened it answers for it. */
  includes({ packages: [opener] }: Origin): boolean {
    return (
      opener !== undefined && (this.#detectorsByPackage.get(opener)?.isDisabled === false || keepsItsTimers(opener))
    );
  }
}
