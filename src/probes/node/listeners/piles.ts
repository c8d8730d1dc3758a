// Many listeners that one test adds from one line to one event, whoever made the object and whoever's code adds them.
// A stack is taken only for a function that has the same text as one that is there already.
import { Origin } from '../../../ledger/origin.js';
import type { Scope } from '../../../ledger/scope.js';
import { isStub } from '../../toolkit/stubs.js';
import type { Watch } from '../../toolkit/watch.js';
import { Adders } from './adders.js';
import type { Addition } from './listener.js';
import { FEWEST_IN_PILE, Pile } from './pile.js';
import { MOST_TRACED, Series, textOf } from './series.js';

/** Series for one object. An event's name may be new for each call. */
const MOST_REMEMBERED = 32;

/** Apart from `note`, so that the closure holds nothing else. */
const weakOrigin = (pile: { origin(): Origin }): Origin => Origin.chosenLater(() => pile.origin());

function hasTwin<Target extends object>({ type, target, event }: Addition<Target>, text: string): boolean {
  let alike = 0;
  return type.list(target, event).some((other) => textOf(other) === text && (alike += 1) > 1);
}

export class ListenerPiles {
  /** By event and text, the one that was used last at the end. */
  readonly #byTarget = new WeakMap<object, Map<string, Series>>();
  /** For each test and text, how many stacks were taken, and the last once those are enough. */
  readonly #traced = new WeakMap<Scope, Map<string, number | Origin>>();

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
    const origin = goesOn || hasTwin(addition, text) ? (taken ?? this.#trace(addition, text, owner)) : undefined;
    if (!origin) return;

    const series = goesOn ? earlier : new Series(owner, text);
    this.#remember(target, key, series);
    series.add(listener, origin);
    series.hasOwnEntries ||= hasOwnEntry;
    if (series.added !== FEWEST_IN_PILE - 1) return;
    const pile = new Pile(addition, series, this.watch);
    this.watch.open(pile, weakOrigin(pile), owner);
  }

  /** A loop can make thousands of objects, each with a short series. */
  #trace<Target extends object>({ listener, event }: Addition<Target>, text: string, owner: Scope): Origin | undefined {
    const soFar = this.#traced.get(owner)?.get(text) ?? 0;
    if (soFar instanceof Origin) return soFar;
    const origin = this.watch.shared(Adders).trace(listener, String(event), ['user', 'library'])?.origin;
    if (!origin) return undefined;
    const byText = this.#traced.get(owner) ?? new Map<string, number | Origin>();
    this.#traced.set(owner, byText.set(text, soFar < MOST_TRACED ? soFar + 1 : origin));
    return origin;
  }

  #remember(target: object, key: string, series: Series): void {
    const byKey = this.#byTarget.get(target) ?? new Map<string, Series>();
    if (!byKey.delete(key) && byKey.size >= MOST_REMEMBERED) byKey.delete(byKey.keys().next().value!);
    this.#byTarget.set(target, byKey.set(key, series));
  }
}
