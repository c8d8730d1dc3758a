// A library may add one listener for itself, for good. One that it adds again with each call belongs to that call.
import { getOrAdd } from '../../core/group-by.js';
import { callSiteOf, type Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Scope } from '../../core/scope.js';
import { holds } from '../../host/v8/closures.js';
import type { Addition, TargetType } from './target-type.js';

const listensForEachCall = packageWith('listens for each call');

/** Whether one listener is enough to tell: the catalogue says so, or it holds the instance that the user has made. */
export function showsOneCall({ innerFrames }: Origin, listener: object): boolean {
  const called = innerFrames.findLast(({ source }) => source === 'package');
  if (listensForEachCall(called?.package)) return true;
  if (!called?.site.isConstructor()) return false;
  const name = called.site.getFunctionName();
  return holds(listener, (value) => typeof value === 'object' && value?.constructor?.name === name);
}

/** One listener that a library has added. It keeps neither the function nor the target alive. */
export class LibraryListener {
  /** The same line's listener from an earlier test was still there. */
  followsEarlierTest = false;
  readonly #type: TargetType<object>;
  readonly #event: string | symbol;
  readonly #target: WeakRef<object>;
  readonly #listener: WeakRef<object>;

  constructor(
    { type, target, event, listener }: Addition<object>,
    private readonly rank: number,
    readonly line: Line,
    readonly call: Call,
  ) {
    this.#type = type;
    this.#event = event;
    this.#target = new WeakRef(target);
    this.#listener = new WeakRef(listener);
  }

  get isThere(): boolean {
    const [target, listener] = [this.#target.deref(), this.#listener.deref()];
    return Boolean(target && listener && this.#type.count(target, this.#event, listener) >= this.rank);
  }

  /** A function that was removed and added again is not there twice. */
  isThereBeside(later: LibraryListener): boolean {
    return this.isThere && (this.#listener.deref() !== later.#listener.deref() || this.rank < later.rank);
  }

  /** The library has removed what else it added for this call, so the caller has done its part. */
  get isForgottenByLibrary(): boolean {
    return [...this.call.byLine].some(([line, added]) => line.isPerCall && added.areGone);
  }
}

/** The oldest that is still there and the latest stand for all, so that a loop takes no memory. */
class Added {
  first: LibraryListener | undefined;
  #latest: LibraryListener | undefined;

  add(listener: LibraryListener): void {
    if (!this.first?.isThereBeside(listener)) this.first = listener;
    this.#latest = listener;
  }

  get areGone(): boolean {
    return !this.first?.isThere && !this.#latest?.isThere;
  }
}

/** What one line of a library adds to one event of one target. */
class Line extends Added {
  /** Two calls have each had one at the same time, or one has been removed with no other in its place. */
  isPerCall = false;

  override add(listener: LibraryListener): void {
    super.add(listener);
    this.isPerCall ||= this.first!.call !== listener.call;
    listener.followsEarlierTest = this.first!.call.owner !== listener.call.owner;
  }

  noteRemoval(): void {
    this.isPerCall ||= this.areGone;
  }
}

/** What one line of the user's has had libraries add, in one test. */
interface Call {
  owner: Scope;
  byLine: Map<Line, Added>;
}

export class LibraryLines {
  readonly #lines = new WeakMap<object, Map<string, Line>>();
  readonly #calls = new WeakMap<Scope, Map<string, Call>>();

  /** `flavour` tells apart the listeners that the target does, such as those that capture. */
  note(addition: Addition<object>, rank: number, origin: Origin, owner: Scope, flavour: string): LibraryListener {
    const site = callSiteOf(origin.frames.find(({ source }) => source === 'package'));
    const lines = getOrAdd(this.#lines, addition.target, () => new Map<string, Line>());
    const line = getOrAdd(lines, `${site}:${String(addition.event)}:${flavour}`, () => new Line());
    const calls = getOrAdd(this.#calls, owner, () => new Map<string, Call>());
    const call = getOrAdd(calls, callSiteOf(origin.userFrames[0]), (): Call => ({ owner, byLine: new Map() }));

    const listener = new LibraryListener(addition, rank, line, call);
    line.add(listener);
    getOrAdd(call.byLine, line, () => new Added()).add(listener);
    return listener;
  }
}
