import { clearImmediate, clearTimeout } from 'node:timers';
import { Origin } from '../ledger/origin.js';
import { currentOwner } from '../ledger/ownership.js';
import type { Description, Resource, Status, Tenure } from '../ledger/resource.js';
import type { Scope } from '../ledger/scope.js';
import { isSettling } from '../verdict/activity.js';
import { isRunnersTimeLimit } from '../verdict/excuses.js';
import { isPartOfClient } from './parts.js';
import type { Probe } from './watch.js';

/** A one-shot timer below this would fire inside a later test. */
const BRIEF_MS = 1000;
const TIMER_MODULES = /^node:(internal\/)?(timers|async_hooks|util$)/;

// Fake timers replace these on the module, too.
const clear = { timeout: clearTimeout, immediate: clearImmediate };

type Timer = NodeJS.Timeout | NodeJS.Immediate;

export const isOver = (timer: Timer): boolean => (timer as unknown as { _destroyed: boolean })._destroyed;
export const delayOf = (timer: Timer): number => (timer as unknown as { _idleTimeout: number })._idleTimeout;
const callbackOf = (timer: Timer): unknown => (timer as unknown as { _onTimeout: unknown })._onTimeout;
export const repeats = (timer: Timer): boolean => Boolean((timer as unknown as { _repeat: number | null })._repeat);

/** Node's own timers, such as a connect attempt's or the `timeout` of `exec`, end with the thing that they guard. */
function isSetByNode({ frames }: Origin): boolean {
  const setter = frames.find(({ file, source }) => source !== 'node' || !TIMER_MODULES.test(file));
  // With the scheduler at the top, a timer function itself was the callback.
  return setter?.source === 'node' && !setter.file.includes('task_queues');
}

const callbacksSeen = new WeakMap<object, 'once' | "Node's" | "another's">();

/** Undefined for a timer that is never a leak. Node sets many with one function, so its second stack is read at once. */
function originOf(callback: object): Origin | undefined {
  if (isRunnersTimeLimit(callback)) return undefined;
  const seen = callbacksSeen.get(callback);
  if (seen === "Node's") return undefined;
  const origin = Origin.capture();
  if (!seen) callbacksSeen.set(callback, 'once');
  else if (seen === 'once') callbacksSeen.set(callback, isSetByNode(origin) ? "Node's" : "another's");
  return origin;
}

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

    watch.onInit<NodeJS.Timeout>('Timeout', (timer) => {
      // Only Node's own timers, such as a socket's idle time-out, start out unref'd.
      const owner = timer.hasRef() ? currentOwner() : undefined;
      const origin = owner && originOf(callbackOf(timer) as object);
      if (!origin) return;
      const timeout = new Timeout(timer, origin, lastFired.get(owner)?.deref());
      watch.open(timeout, origin, owner);
      watch.onCallback(timer, () => {
        timeout.hasFired = true;
        if (isSettling()) lastFired.set(owner, new WeakRef(origin));
      });
    });

    watch.onInit<NodeJS.Immediate>('Immediate', (immediate) => {
      const owner = currentOwner();
      if (!owner) return;
      // Immediates are many, and one can outlast a verdict's first pause only if it was set during that pause.
      const origin = isSettling() ? Origin.capture() : Origin.UNKNOWN;
      watch.open(immediateResource(immediate, origin), origin, owner);
    });
  },
};
