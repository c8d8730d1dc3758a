// One resource makes one finding: a driver's sockets and timers are parts of its pool or client, while that is open.
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Scope } from '../../core/scope.js';
import type { Guard } from './guard.js';

const FIRST_PRUNE_AT = 16;

const keepsItsTimers = packageWith('keeps its timers');

/** A pool or a client. Its own object keeps this alive. */
export interface Whole {
  /** It is closed, and waits for nothing more. */
  isFinished(): boolean;
}

/** Those of one detector. Nothing tells which of them a part belongs to. */
class Wholes {
  readonly owners = new WeakSet<Scope>();
  #all: WeakRef<Whole>[] = [];
  #pruneAt = FIRST_PRUNE_AT;
  #hasHadAny = false;

  add(whole: Whole): void {
    this.#hasHadAny = true;
    if (this.#all.length >= this.#pruneAt) this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.#countOpen() * 2);
    this.#all.push(new WeakRef(whole));
  }

  haveAllFinished(): boolean {
    return this.#hasHadAny && this.#countOpen() === 0;
  }

  #countOpen(): number {
    this.#all = this.#all.filter((whole) => whole.deref()?.isFinished() === false);
    return this.#all.length;
  }
}

export class Parts {
  readonly #detectorsByPackage = new Map<string, Guard>();
  readonly #wholes = new Map<Guard, Wholes>();

  answerFor(detector: Guard, packages: string[]): void {
    for (const name of packages) this.#detectorsByPackage.set(name, detector);
  }

  wholesOf(detector: Guard): Wholes {
    if (!this.#wholes.has(detector)) this.#wholes.set(detector, new Wholes());
    return this.#wholes.get(detector)!;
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

  /** Whether it is a part whose owner has had a pool or client of that driver, of which none is open any more. */
  isLeftOver({ packages: [opener = ''] }: Origin, owner: Scope | undefined): boolean {
    const detector = this.#detectorsByPackage.get(opener);
    const wholes = detector && this.#wholes.get(detector);
    return !!owner && !!wholes?.owners.has(owner) && detector!.attempt(() => wholes.haveAllFinished(), false);
  }
}
