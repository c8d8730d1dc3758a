import { clearInterval } from 'node:timers';
import { isSetByNode } from '../../core/openers.js';
import type { Origin } from '../../core/origin.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource, Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { followUps } from '../../host/async/follow-ups.js';
import { ownership } from '../../host/async/ownership.js';
import { isSettling } from '../../host/async/waiting.js';
import { REQUEST_TYPES } from '../../host/async/work-in-flight.js';
import { callbackOf, delayOf, isSpent, repeats, type Timer } from '../../host/built-ins/private-fields.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';
import type { Parts } from '../toolkit/parts.js';
import { describeInterval, FRAME_LOOP, remainingOf } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';
import { TimerOrigins } from './timer-origins.js';
import { placeOf, Remnant, Remnants } from './timer-remnants.js';

/** A one-shot timer below this would fire inside a later test. */
const BRIEF_MS = 1000;

// Fake timers replace this on the module, too.
const clear = clearInterval;

function statusOf(timer: Timer, origin: Origin, parts: Parts): Status {
  if (isSpent(timer)) return 'closed';
  return !timer.hasRef() || isSetByNode(origin) || parts.includes(origin) ? 'dormant' : 'idle';
}

/** A poller with a long delay has yet to fire at its verdict, so its text is all that tells. No level rests on this. */
function callsItsSetter(callback: unknown, { caller }: Origin): boolean {
  const setter = /[\w$]{3,}$/.exec(caller?.site.getFunctionName() ?? '')?.[0];
  if (setter === undefined || typeof callback !== 'function') return false;
  const called = sourceOf(callback).match(/(?<=^|[^\w$.]|this\.)[\w$]+(?=\()/g) ?? [];
  return [callback.name.replace('bound ', ''), ...called].includes(setter);
}

interface Fired {
  origin: Origin;
  hasFiredInWait: boolean;
}

class Timeout implements Resource {
  readonly kind = 'timer';
  hasFired = false;
  #linksBeforeFiring: number | undefined;
  /** Kept for the next timeout to find. */
  fired: Fired | undefined;
  /** Set once it has been left behind. */
  remnant: Remnant | undefined;
  /** Read now, because clearing a timer erases it. */
  readonly delayMs: number;

  constructor(
    private readonly watch: Watch,
    private readonly remnants: Remnants,
    private readonly timer: NodeJS.Timeout,
    private readonly owner: Scope,
    private readonly origin: Origin,
    /** The owner's timeout that fired last. */
    private readonly previous: Fired | undefined,
    /** How many timeouts each owner has set after its end. */
    private readonly links: WeakMap<Scope, number>,
  ) {
    this.delayMs = Math.round(delayOf(timer));
  }

  status(): Status {
    const status = statusOf(this.timer, this.origin, this.watch.parts);
    if (status === 'dormant' && this.#isLeftOver()) return 'idle';
    return status === 'idle' && this.#isLibrarysGrace() ? 'busy' : status;
  }

  /** A driver's timeout may be its way of closing, and ends by itself. */
  #isLeftOver(): boolean {
    return repeats(this.timer) && this.timer.hasRef() && this.watch.parts.isLeftOver(this.origin, this.owner);
  }

  holdsProcess(): boolean {
    return !isSpent(this.timer) && this.timer.hasRef();
  }

  get durationMs(): number | undefined {
    return repeats(this.timer) || this.hasFired ? undefined : this.delayMs;
  }

  remainingMs(): number {
    return remainingOf(this.timer, this.watch);
  }

  isClosed(): boolean {
    return isSpent(this.timer);
  }

  isUnreferenced(): boolean {
    return !this.timer.hasRef() && this.lifetime() !== 'brief' && !isSetByNode(this.origin);
  }

  /** A short wait that a library began by itself, as when a server winds down. Nobody can clear it, so it may run out. */
  #isLibrarysGrace(): boolean {
    return this.origin.userFrames.length === 0 && this.origin.packages.length > 0 && this.lifetime() === 'brief';
  }

  lifetime(): Lifetime {
    const isRefreshed = this.hasFired && !isSpent(this.timer);
    return this.delayMs < BRIEF_MS && !repeats(this.timer) && !isRefreshed ? 'brief' : 'opened';
  }

  get #followsItself(): boolean {
    return this.previous?.origin.caller !== undefined && placeOf(this.origin) === placeOf(this.previous.origin);
  }

  /** Before its end, a test may just as well await one helper's timeouts in turn. */
  get #hasRearmedInWait(): boolean {
    return this.previous?.hasFiredInWait === true && this.#followsItself;
  }

  hasRearmed(): boolean {
    return this.hasFired || this.#followsItself;
  }

  mayRearm(): boolean {
    if (repeats(this.timer)) return false;
    return this.hasFired || this.#hasRearmedInWait || callsItsSetter(this.callback(), this.origin);
  }

  hasRunOut(): boolean {
    return this.hasFired && isSpent(this.timer);
  }

  hasFiredOnce(): boolean {
    return this.hasRunOut() && this.links.get(this.owner) === this.#linksBeforeFiring;
  }

  noteFiring(): void {
    this.hasFired = true;
    this.#linksBeforeFiring = this.links.get(this.owner);
  }

  describe(): Description {
    const { delayMs } = this;
    const form = repeats(this.timer) ? 'interval' : 'timeout';
    if (this.origin.passesThrough('node:timers/promises')) {
      const description = `${form} of ${delayMs} ms, from timers/promises`;
      return { description, fix: 'Await it, or pass it a signal and abort that.', form };
    }
    if (this.origin.wrappedCall === 'requestAnimationFrame') return FRAME_LOOP;
    if (form === 'interval') return describeInterval(delayMs);
    const fix = 'Keep its latest handle and pass it to clearTimeout().';
    if (this.#hasRearmedInWait) return { description: `timeout that re-arms itself, every ${delayMs} ms`, fix };
    if (callsItsSetter(this.callback(), this.origin))
      return { description: `timeout of ${delayMs} ms that re-arms itself, as a poller does`, fix };
    return {
      description: `timeout of ${delayMs} ms`,
      fix: 'Wait for it, or keep its handle and pass it to clearTimeout().',
      form,
    };
  }

  callback(): unknown {
    return callbackOf(this.timer);
  }

  release(): void {
    if (repeats(this.timer)) clear(this.timer);
  }

  unref(): void {
    this.#leave('all');
    this.timer.unref();
  }

  stopRearming(): void {
    this.#leave('repeats');
  }

  #leave(unrefs: Remnant['unrefs']): void {
    (this.remnant ??= new Remnant()).unrefs = unrefs;
    this.remnants.leave(this.remnant, this.timer, this.owner, this.origin, this.mayRearm());
  }
}

const isUnrefing = (scope: Scope | undefined): boolean => scope instanceof Remnant && scope.unrefs === 'all';

function immediateResource(parts: Parts, immediate: NodeJS.Immediate, origin: Origin): Resource {
  return {
    kind: 'timer',
    status: () => statusOf(immediate, origin, parts),
    lifetime: () => 'brief',
    describe: () => ({
      description: 'immediate that re-arms itself',
      fix: 'Keep its latest handle and pass it to clearImmediate().',
    }),
    unref: () => immediate.unref(),
  };
}

export default {
  name: 'timers',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    const { parts } = watch;
    const remnants = new Remnants(watch);
    const origins = new TimerOrigins(watch);
    const links = new WeakMap<Scope, number>();
    // Weak, since a stack holds the objects of its frames.
    const lastFired = new WeakMap<Scope, WeakRef<Fired>>();

    watch.on('sweep', () => origins.endStreak());
    watch.on('beforeCollection', () => origins.dropCallbacks());
    watch.on('sweep', () => followUps.forgetEnded());
    watch.on('beforeCollection', () => followUps.dropCallbacks());
    for (const type of REQUEST_TYPES) watch.onInit(type, (request) => followUps.current?.noteRequest(request));

    watch.onInit<NodeJS.Timeout>('Timeout', (timer) => {
      // Only Node's own timers, such as a socket's idle time-out, start out unref'd.
      const owner = timer.hasRef() && !remnants.claim(timer) ? watch.owner : undefined;
      const link = owner && origins.of(timer, owner);
      if (!link) return;
      const { origin } = link;
      const timeout = new Timeout(watch, remnants, timer, owner, origin, lastFired.get(owner)?.deref(), links);
      // happy-dom sets a timer of its own after each that fires, which has no caller.
      if (owner.hasEnded && origin.caller) links.set(owner, (links.get(owner) ?? 0) + 1);
      const entry = watch.open(timeout, origin, owner);
      watch.onCallback(timer, () => {
        timeout.noteFiring();
        // In case it refreshes itself.
        if (timeout.remnant?.unrefs === 'repeats' && ownership.isRunOver) timer.unref();
        // What it goes on to do is not the next file's.
        if (timeout.remnant || owner.root.hasEnded) return context.enter((timeout.remnant ??= new Remnant()));
        if (!timer.hasRef() || repeats(timer)) return;
        origins.noteFired(link);
        if (entry) followUps.begin(entry);
        lastFired.set(owner, new WeakRef((timeout.fired = { origin, hasFiredInWait: isSettling() })));
      });
    });

    watch.onInit<NodeJS.Immediate>('Immediate', (immediate) => {
      const owner = watch.owner;
      if (!owner) return void (isUnrefing(context.get()) && immediate.unref());
      followUps.current?.noteImmediate(immediate);
      // Immediates are many, and one can outlast a verdict's first pause only if it was set during that pause.
      const origin = isSettling() ? watch.capture() : Stack.UNKNOWN;
      watch.open(immediateResource(parts, immediate, origin), origin, owner);
    });
  },
} satisfies Detector;
