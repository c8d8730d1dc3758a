import { clearImmediate, clearTimeout } from 'node:timers';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Description, Resource, Status, Tenure } from '../../ledger/entry.js';
import type { Scope } from '../../ledger/scope.js';
import { isSettling } from '../../ledger/work-in-flight.js';
import { beginGap, currentGap, forgetEndedGaps, letGapsGo, REQUEST_TYPES } from '../../ledger/follow-ups.js';
import { isPartOfClient } from '../../ledger/parts.js';
import { delayOf, endStreak, isOver, isSetByNode, originOf, repeats, type Timer } from './timer-origins.js';
import type { Probe } from '../toolkit/watch.js';

/** A one-shot timer below this would fire inside a later test. */
const BRIEF_MS = 1000;

// Fake timers replace these on the module, too.
const clear = { timeout: clearTimeout, immediate: clearImmediate };

function statusOf(timer: Timer, origin: Origin): Status {
  if (isOver(timer)) return 'closed';
  return !timer.hasRef() || isSetByNode(origin) || isPartOfClient(origin) ? 'dormant' : 'idle';
}

function isSamePlace(one: Origin, other: Origin): boolean {
  const [a, b] = [one, other].map(({ frames }) => frames.find(({ source }) => source !== 'node'));
  return a !== undefined && a.file === b?.file && a.site.getPosition() === b.site.getPosition();
}

/** The user has no handle to clear. */
export const fixThroughLibrary = (isInterval: boolean): string =>
  `Await this call, or stop what it started. The library has to call ${isInterval ? 'clearInterval' : 'clearTimeout'}().`;

class Timeout implements Resource {
  readonly kind = 'timer';
  hasFired = false;
  /** Read now, because clearing a timer erases it. */
  readonly #delay: number;

  constructor(
    private readonly timer: NodeJS.Timeout,
    private readonly origin: Origin,
    /** Where the owner's timer that fired last was set. */
    private readonly previous: Origin | undefined,
  ) {
    this.#delay = Math.round(delayOf(timer));
  }

  status(): Status {
    const status = statusOf(this.timer, this.origin);
    return status === 'idle' && this.#isLibrarysGrace() ? 'busy' : status;
  }

  isClosed(): boolean {
    return isOver(this.timer);
  }

  /** A short wait that a library began by itself, as when a server winds down. Nobody can clear it, so it may run out. */
  #isLibrarysGrace(): boolean {
    return this.origin.userFrames.length === 0 && this.origin.packages.length > 0 && this.tenure() === 'brief';
  }

  tenure(): Tenure {
    const isRefreshed = this.hasFired && !isOver(this.timer);
    return this.#delay < BRIEF_MS && !repeats(this.timer) && !isRefreshed ? 'brief' : 'opened';
  }

  describe(): Description {
    const { description, fix } = this.#describeAsOwn();
    return { description, fix: this.origin.packages.length > 0 ? fixThroughLibrary(repeats(this.timer)) : fix };
  }

  #describeAsOwn(): Description {
    if (this.origin.passesThrough('node:timers/promises')) {
      return {
        description: `${repeats(this.timer) ? 'interval' : 'timeout'} of ${this.#delay} ms, from timers/promises`,
        fix: 'Await it, or pass it a signal and abort that.',
      };
    }
    if (repeats(this.timer)) {
      return {
        description: `interval, every ${this.#delay} ms`,
        fix: 'Keep its handle and pass it to clearInterval().',
      };
    }
    if (this.previous && isSamePlace(this.origin, this.previous)) {
      return {
        description: `timeout that re-arms itself, every ${this.#delay} ms`,
        fix: 'Keep its latest handle and pass it to clearTimeout().',
      };
    }
    return {
      description: `timeout of ${this.#delay} ms`,
      fix: 'Wait for it, or keep its handle and pass it to clearTimeout().',
    };
  }

  release(): void {
    clear.timeout(this.timer);
  }

  unref(): void {
    this.timer.unref();
  }
}

function immediateResource(immediate: NodeJS.Immediate, origin: Origin): Resource {
  return {
    kind: 'timer',
    status: () => statusOf(immediate, origin),
    tenure: () => 'brief',
    describe: () => ({
      description: 'immediate that re-arms itself',
      fix: 'Keep its latest handle and pass it to clearImmediate().',
    }),
    release: () => clear.immediate(immediate),
  };
}

export const timers: Probe = {
  name: 'timers',
  install(watch) {
    const lastFired = new WeakMap<Scope, WeakRef<Origin>>();

    watch.onSweep(endStreak);
    watch.onLetGo(endStreak);
    watch.onSweep(forgetEndedGaps);
    watch.onLetGo(letGapsGo);
    for (const type of REQUEST_TYPES) watch.onInit(type, (request) => currentGap()?.noteRequest(request));

    watch.onInit<NodeJS.Timeout>('Timeout', (timer) => {
      // Only Node's own timers, such as a socket's idle time-out, start out unref'd.
      const owner = timer.hasRef() ? currentOwner() : undefined;
      const origin = owner && originOf(timer);
      if (!origin) return;
      const timeout = new Timeout(timer, origin, lastFired.get(owner)?.deref());
      const entry = watch.open(timeout, origin, owner);
      watch.onCallback(timer, () => {
        timeout.hasFired = true;
        if (!timer.hasRef() || repeats(timer)) return;
        if (entry) beginGap(entry);
        if (isSettling()) lastFired.set(owner, new WeakRef(origin));
      });
    });

    watch.onInit<NodeJS.Immediate>('Immediate', (immediate) => {
      const owner = currentOwner();
      if (!owner) return;
      currentGap()?.noteImmediate(immediate);
      // Immediates are many, and one can outlast a verdict's first pause only if it was set during that pause.
      const origin = isSettling() ? Origin.capture() : Origin.UNKNOWN;
      watch.open(immediateResource(immediate, origin), origin, owner);
    });
  },
};
