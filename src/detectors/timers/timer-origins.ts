// Who set a timer. Timers are the most numerous resource, so a stack is spared wherever it would tell nothing new.
import { isSetByNode } from '../../core/openers.js';
import type { Origin } from '../../core/origin.js';
import { listFacts } from '../../core/package-roles.js';
import type { Scope } from '../../core/scope.js';
import { callbackOf, delayOf, isSpent, type Timer } from '../../host/built-ins/private-fields.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import type { Watch } from '../toolkit/watch.js';
import { TimerChains, type Link } from './timer-chains.js';
import { TimerResets } from './timer-resets.js';

/** So many live timers in a row, with one callback and one delay, come from one loop. */
const LOOP_LENGTH = 1000;
/** Both runners set a timer for every test and hook. Knowing it by its callback saves capturing a stack for each. */
const RUNNERS_CALLBACK = new RegExp(String.raw`^\(\) =>(${listFacts('timerTexts').flat().join('|')})`);

interface Streak {
  first: Timer;
  source: string;
  delay: number;
  length: number;
  origin?: Origin | undefined;
}

export class TimerOrigins {
  readonly #callbacksSeen = new WeakMap<object, 'once' | "Node's" | "another's">();
  #streak: Streak | undefined;
  #runnersSource: string | undefined;
  readonly #chains = new TimerChains();
  readonly #resets = new TimerResets();

  constructor(private readonly watch: Watch) {}

  /** Called between tests, since a timer holds its callback. */
  endStreak(): void {
    this.#streak = undefined;
    this.#resets.endSeries();
  }

  /** Called before a collection. */
  dropCallbacks(): void {
    this.#streak = undefined;
    this.#resets.forgetAll();
  }

  /** Undefined for a timer that is never a leak. */
  of(timer: Timer, owner: Scope): Link | undefined {
    const callback = callbackOf(timer);
    const source = sourceOf(callback);
    if (this.#isRunners(source)) return undefined;
    // A promise's resolve function has no name either, and is written nowhere.
    const isInline = !callback.name && !source.endsWith('[native code] }');
    const inLoop = isInline ? this.#resets.follow(timer, source, owner) : undefined;
    if (inLoop) return { origin: inLoop, source, owner };
    const own = this.#capture(timer, source);
    if (own && isInline) this.#resets.noteStack(callback, own);
    return own && this.#chains.link(own, source, owner);
  }

  noteFired(link: Link): void {
    this.#chains.noteFired(link);
  }

  #isRunners(source: string): boolean {
    if (source !== this.#runnersSource && RUNNERS_CALLBACK.test(source)) this.#runnersSource = source;
    return source === this.#runnersSource;
  }

  #capture(timer: Timer, source: string): Origin | undefined {
    const callback = callbackOf(timer);
    const delay = delayOf(timer);
    let streak = this.#streak;
    if (streak?.source === source && streak.delay === delay && !isSpent(streak.first)) streak.length += 1;
    else streak = this.#streak = { first: timer, source, delay, length: 1 };
    if (streak.length < LOOP_LENGTH) return this.#captureUnlessNodes(callback);
    return (streak.origin ??= this.#captureUnlessNodes(callback));
  }

  /** Node sets many timers with one named function, so the second stack of such a function is read at once. */
  #captureUnlessNodes(callback: () => void): Origin | undefined {
    if (!callback.name) return this.watch.capture();
    const seen = this.#callbacksSeen.get(callback);
    if (seen === "Node's") return undefined;
    const origin = this.watch.capture();
    if (!seen) this.#callbacksSeen.set(callback, 'once');
    else if (seen === 'once') this.#callbacksSeen.set(callback, isSetByNode(origin) ? "Node's" : "another's");
    return origin;
  }
}
