// Many listeners that one test adds from one line to one event, whoever made the object and whoever's code adds them.
// A stack is taken only for a function that has the same text as one that is there already.
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { isStub } from '../toolkit/stubs.js';
import type { Watch } from '../toolkit/watch.js';
import { Adders } from './adders.js';
import { FEWEST_IN_PILE, Pile } from './pile.js';
import { MOST_TRACED, Series, textOf } from './series.js';
import type { Addition } from './target-type.js';

/** Series for one object. An event's name may be new for each call. */
const MOST_REMEMBERED = 32;
const MOST_PILES = 200;
/** A library adds a function of its own on one line, as a router does for each route. */
const MOST_TRACED_OF_LIBRARY = 2 * FEWEST_IN_PILE;

interface Spent {
  stacks: number;
  piles: number;
  /** Stands for all that follow, once there are enough stacks. */
  lastOrigin?: Origin;
}

function hasTwin<Target extends object>({ type, target, event }: Addition<Target>, text: string): boolean {
  let alike = 0;
  return type.list(target, event).some((other) => textOf(other) === text && (alike += 1) > 1);
}

export class ListenerPiles {
  /** By event and text, the one that was used last at the end. */
  readonly #byTarget = new WeakMap<object, Map<string, Series>>();
  /** A loop can make thousands of objects, each with a short series. So there is a limit for each test and text. */
  readonly #spent = new WeakMap<Scope, Map<string, Spent>>();

  constructor(private readonly watch: Watch) {}

  /** Called when a listener has been added, with its stack if that has been taken. */
  note<Target extends object>(addition: Addition<Target>, owner: Scope, taken?: Origin, hasOwnEntry = false): void {
    const { target, listener, event } = addition;
    if (owner.isMeasured) return;
    // The runner keeps each mock until the file ends, and with it the object that has called it.
    if (isStub(listener)) return;
    const text = textOf(listener);
    const key = String(event) + text;
    const earlier = this.#byTarget.get(target)?.get(key);
    const goesOn = earlier?.owner === owner && !earlier.isOver;
    if (goesOn && earlier.isFull) return this.#remember(target, key, earlier);
    if (!goesOn && !hasTwin(addition, text)) return;
    const spent = this.#spentOn(text, owner);
    if (spent.piles >= MOST_PILES) return;
    const origin = taken ?? spent.lastOrigin ?? this.#trace(addition, spent);
    if (!origin) return;

    const series = goesOn ? earlier : new Series(owner, text);
    this.#remember(target, key, series);
    series.add(listener, origin);
    series.hasOwnEntries ||= hasOwnEntry;
    if (series.added !== FEWEST_IN_PILE - 1) return;
    spent.piles += 1;
    const pile = new Pile(addition, series, this.watch);
    this.watch.open(pile, pile.weakOrigin(), owner);
  }

  #spentOn(text: string, owner: Scope): Spent {
    const byText = this.#spent.get(owner) ?? new Map<string, Spent>();
    if (!byText.has(text)) this.#spent.set(owner, byText.set(text, { stacks: 0, piles: 0 }));
    return byText.get(text)!;
  }

  #trace<Target extends object>({ listener, event }: Addition<Target>, spent: Spent): Origin | undefined {
    const traced = this.watch.shared(Adders).trace(listener, String(event), ['user', 'library']);
    const most = traced?.adder === 'library' ? MOST_TRACED_OF_LIBRARY : MOST_TRACED;
    if (traced && (spent.stacks += 1) >= most) spent.lastOrigin = traced.origin;
    return traced?.origin;
  }

  #remember(target: object, key: string, series: Series): void {
    const byKey = this.#byTarget.get(target) ?? new Map<string, Series>();
    if (!byKey.delete(key) && byKey.size >= MOST_REMEMBERED) byKey.delete(byKey.keys().next().value!);
    this.#byTarget.set(target, byKey.set(key, series));
  }
}
