import { groupBy } from '../../core/group-by.js';
import { callSiteOf, type Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { sourceOf } from '../../host/v8/closures.js';

/** Those that follow so many are taken to come from the same line. */
export const MOST_TRACED = 200;

export function textOf(listener: object): string {
  const fn: unknown = typeof listener === 'function' ? listener : listener.constructor;
  if (typeof fn !== 'function') return '';
  const source = sourceOf(fn);
  // A bound function has no source, only a name.
  return source.endsWith('[native code] }') ? `${source}${String(fn.name)}` : source;
}

const lineOf = ({ caller }: Origin): string => callSiteOf(caller);

export interface FromOneLine {
  size: number;
  origin: Origin;
  listener: object;
}

/** The listeners of one text that one test has added to one event of one object, from the second on. */
export class Series {
  added = 0;
  /** All of them have gone, so the next one begins another. */
  isOver = false;
  /** Each is a suspect by itself as well. */
  hasOwnEntries = false;
  /** For each copy of a function. A stack holds the objects of its frames, so it lives only as long as its listener. */
  readonly #origins = new WeakMap<object, Origin[]>();
  #lastTraced: Origin | undefined;
  #answer: { counts: string; largest: FromOneLine | undefined } | undefined;

  constructor(
    readonly owner: Scope,
    private readonly text: string,
  ) {}

  /** No more stacks are needed, so a series that goes on and on takes no more memory. */
  get isFull(): boolean {
    return this.added >= MOST_TRACED;
  }

  add(listener: object, origin: Origin): void {
    if (!this.#origins.has(listener)) this.#origins.set(listener, []);
    this.#origins.get(listener)!.push(origin);
    this.added += 1;
    if (this.isFull) this.#lastTraced = origin;
  }

  /** Of the listeners that are there now. */
  findLargest(present: object[]): FromOneLine | undefined {
    // A verdict asks at each poll, and there can be thousands.
    const counts = `${present.length} ${this.added}`;
    if (this.#answer?.counts !== counts) this.#answer = { counts, largest: this.#count(present) };
    return this.#answer.largest;
  }

  #count(present: object[]): FromOneLine | undefined {
    const alike = present.filter((listener) => textOf(listener) === this.text);
    this.isOver ||= alike.length === 0;
    if (this.isOver) return undefined;
    const traced = [...groupBy(alike, (listener) => listener)].flatMap(([listener, { length }]) =>
      (this.#origins.get(listener) ?? []).slice(-length),
    );
    const [most = []] = [...groupBy(traced, lineOf).values()].sort((a, b) => b.length - a.length);
    const origin = most[0] ?? this.#lastTraced;
    // The first of a series came with no stack either.
    const untraced = Math.min(alike.length - traced.length, this.isFull ? Infinity : 1);
    return origin && { origin, listener: alike[0]!, size: most.length + untraced };
  }
}
