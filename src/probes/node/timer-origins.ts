// Who set a timer. Timers are the most numerous resource, so a stack is spared wherever it would tell nothing new.
import { listFacts } from '../../libraries/look-up.js';
import { sourceOf } from '../../platform/callees.js';
import { callbackOf, delayOf, isSpent, type Timer } from '../../platform/private-fields.js';
import { isSetByNode } from '../../ledger/openers.js';
import type { Origin } from '../../ledger/origin.js';
import type { Scope } from '../../ledger/scope.js';
import type { Watch } from '../toolkit/watch.js';
import { TimerChains, type Link } from './timer-chains.js';

/** So many live timers in a row, with one callback and one delay, come from one loop. */
const LOOP_LENGTH = 1000;
/** Both runners set a timer for every test and hook. Knowing it by its callback saves capturing a stack for each. */
const TIME_LIMIT_CALLBACK = new RegExp(String.raw`^\(\) =>[^]{0,60}(${listFacts('timeLimitCall').join('|')})\(`);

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
  readonly #chains: TimerChains;

  constructor(private readonly watch: Watch) {
    this.#chains = new TimerChains(watch.ledger.ownership);
  }

  /** Called between tests and before a collection, since a timer holds its callback. */
  endStreak(): void {
    this.#streak = undefined;
  }

  /** Undefined for a timer that is never a leak. */
  of(timer: Timer, owner: Scope): Link | undefined {
    const source = sourceOf(callbackOf(timer));
    const own = TIME_LIMIT_CALLBACK.test(source) ? undefined : this.#capture(timer, source);
    return own && this.#chains.link(own, source, owner);
  }

  noteFired(link: Link): void {
    this.#chains.noteFired(link);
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
