// Many listeners that one test adds from one line to one event, whoever made the object and whoever's code adds them.
// A stack is taken only for a function that has the same text as one that is there already.
import { Origin } from '../../../ledger/origin.js';
import type { Scope } from '../../../ledger/scope.js';
import { isStub } from '../../toolkit/stubs.js';
import type { Watch } from '../../toolkit/watch.js';
import { Adders } from './adders.js';
import type { Addition } from './listener.js';
import { FEWEST_IN_PILE, Pile } from './pile.js';
import { Series, textOf } from './series.js';

/** Apart from `note`, so that the closure holds nothing else. */
const weakOrigin = (pile: { origin(): Origin }): Origin => Origin.chosenLater(() => pile.origin());

function hasTwin<Target extends object>({ type, target, event }: Addition<Target>, text: string): boolean {
  let alike = 0;
  return type.list(target, event).some((other) => textOf(other) === text && (alike += 1) > 1);
}

export class ListenerPiles {
  /** By event and text. */
  readonly #byTarget = new WeakMap<object, Map<string, Series>>();

  constructor(private readonly watch: Watch) {}

  /** Called when a listener has been added, with its stack if that has been taken. */
  note<Target extends object>(addition: Addition<Target>, owner: Scope, taken?: Origin, hasOwnEntry = false): void {
    const { target, listener } = addition;
    // The runner keeps each mock until the file ends, and with it the object that has called it.
    if (isStub(listener)) return;
    const event = String(addition.event);
    const text = textOf(listener);
    let series = this.#byTarget.get(target)?.get(event + text);
    if (series?.owner !== owner) series = undefined;
    if (!series && !hasTwin(addition, text)) return;
    const origin =
      taken ?? series?.likelyOrigin ?? this.watch.shared(Adders).trace(listener, event, ['user', 'library'])?.origin;
    if (!origin) return;

    series ??= this.#begin(target, event + text, new Series(owner, text));
    series.add(listener, origin);
    series.hasOwnEntries ||= hasOwnEntry;
    if (series.added !== FEWEST_IN_PILE - 1) return;
    const pile = new Pile(addition, series, this.watch);
    this.watch.open(pile, weakOrigin(pile), owner);
  }

  #begin(target: object, key: string, series: Series): Series {
    this.#byTarget.set(target, (this.#byTarget.get(target) ?? new Map<string, Series>()).set(key, series));
    return series;
  }
}
