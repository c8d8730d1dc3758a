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
  readonly #makers = new WeakSet<Scope>();
  #all: { whole: WeakRef<Whole>; maker: Scope | undefined }[] = [];
  #pruneAt = FIRST_PRUNE_AT;

  add(whole: Whole, maker: Scope | undefined): void {
    if (this.#all.length >= this.#pruneAt) this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.#prune() * 2);
    this.#all.push({ whole: new WeakRef(whole), maker });
    if (maker) this.#makers.add(maker);
  }

  /** Whether the part's owner has made one, and each that the part could belong to has finished. */
  haveLeft(part: Origin, owner: Scope): boolean {
    if (!this.#makers.has(owner)) return false;
    if (this.#prune() === 0) return true;
    // What the owner's `new` has opened belongs to one that the same owner has made.
    return this.#all.every(({ maker }) => maker !== owner) && part.innerFrames.at(-1)!.site.isConstructor();
  }

  #prune(): number {
    this.#all = this.#all.filter(({ whole }) => whole.deref()?.isFinished() === false);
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

  /** Whether it is a part that its pool or client has left behind. */
  isLeftOver(origin: Origin, owner: Scope | undefined): boolean {
    const detector = this.#detectorsByPackage.get(origin.packages[0] ?? '');
    return !!owner && !!detector?.attempt(() => this.wholesOf(detector).haveLeft(origin, owner), false);
  }
}
