import { sourceOf } from '../../../platform/callees.js';
import type { Frame } from '../../../platform/frames.js';
import { groupBy } from '../../../platform/group-by.js';
import type { Origin } from '../../../ledger/origin.js';
import type { Scope } from '../../../ledger/scope.js';

/** Those that follow so many are taken to come from the line of the last. */
const MOST_TRACED = 200;

export function textOf(listener: object): string {
  const fn: unknown = typeof listener === 'function' ? listener : listener.constructor;
  if (typeof fn !== 'function') return '';
  const source = sourceOf(fn);
  // A bound function has no source, only a name.
  return source.endsWith('[native code] }') ? `${source}${String(fn.name)}` : source;
}

export const adderOf = ({ frames }: Origin): Frame | undefined => frames.find(({ source }) => source !== 'node');

function lineOf(origin: Origin): string {
  const frame = adderOf(origin);
  return `${frame?.file}:${frame?.site.getPosition()}`;
}

export interface FromOneLine {
  size: number;
  origin: Origin;
  listener: object;
}

/** The listeners of one text that one test has added to one event of one object, from the second on. */
export class Series {
  added = 0;
  /** Each is a suspect by itself as well. */
  hasOwnEntries = false;
  /** For each copy of a function. A stack holds the objects of its frames, so it lives only as long as its listener. */
  readonly #origins = new WeakMap<object, Origin[]>();
  #lastTraced: Origin | undefined;

  constructor(
    readonly owner: Scope,
    private readonly text: string,
  ) {}

  /** Defined once no more stacks are needed. */
  get likelyOrigin(): Origin | undefined {
    return this.#lastTraced;
  }

  add(listener: object, origin: Origin): void {
    if (!this.#origins.has(listener)) this.#origins.set(listener, []);
    this.#origins.get(listener)!.push(origin);
    this.added += 1;
    if (this.added === MOST_TRACED) this.#lastTraced = origin;
  }

  /** Of the listeners that are there now. */
  findLargest(present: object[]): FromOneLine | undefined {
    const traced = [...groupBy(present, (listener) => listener)].flatMap(([listener, { length }]) =>
      (this.#origins.get(listener) ?? []).slice(-length).map((origin) => ({ origin, listener })),
    );
    const [most] = [...groupBy(traced, ({ origin }) => lineOf(origin)).values()].sort((a, b) => b.length - a.length);
    // The first of a series came with no stack.
    const isFirstThere = present.filter((listener) => textOf(listener) === this.text).length > traced.length;
    return most && { ...most[0]!, size: most.length + Number(isFirstThere) };
  }
}
