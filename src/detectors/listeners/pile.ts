import { getOrAdd } from '../../core/group-by.js';
import { callSiteOf, type Origin } from '../../core/origin.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { ownership } from '../../host/async/ownership.js';
import { CollectionForSuspects, POLLS_UNTIL_COLLECTED } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';
import { OnTarget } from './on-target.js';
import type { FromOneLine, Series } from './series.js';
import type { Addition } from './target-type.js';

export const FEWEST_IN_PILE = 10;

/** A closure that is made beside the target would hold it. */
const noteIn = (lines: Set<string>, line: string) => (): void => void lines.add(line);

/** A series that has grown long enough to be a pile, if its listeners are still there and come from one line. */
export class Pile<Target extends object> extends OnTarget<Target> implements Resource {
  readonly #event: string | symbol;
  /** Holds the series, with its stacks, for no longer than the target lives. */
  readonly #series = new WeakMap<Target, Series>();
  /** The target, once it is known to have outlived the test. Its collection no longer fixes the pile. */
  // eslint-disable-next-line no-unused-private-class-members -- it is there to hold
  #survivor: Target | undefined;
  /** It was there when its test ended, so its end no longer fixes the pile. */
  #hasOutlasted = false;
  #noteGone: (() => void) | undefined;

  constructor(
    addition: Addition<Target>,
    series: Series,
    private readonly watch: Watch,
  ) {
    super(addition, watch.shared(CollectionForSuspects));
    this.#event = addition.event;
    this.#series.set(addition.target, series);
  }

  #resolve(): (FromOneLine & { target: Target; series: Series }) | undefined {
    const target = this.holder();
    const series = target && this.#series.get(target);
    const largest = series?.findLargest(this.type.list(target!, this.#event));
    if (!target || !series || !largest || largest.size < FEWEST_IN_PILE) return undefined;
    // A test of an emitter may well add many itself, to an object that `beforeEach` makes anew for the next test.
    const { creators } = this.watch;
    const isOwnFixture =
      creators.isFixtureOf(target, series.owner) && largest.origin.caller?.file === ownership.file?.path;
    return isOwnFixture ? undefined : { ...largest, target, series };
  }

  protected findOrigin(): Origin | undefined {
    return this.#resolve()?.origin;
  }

  status(): Status {
    const found = this.#resolve();
    if (!found) return this.#series.get(this.holder()!)?.isOver === false ? 'dormant' : 'closed';
    const isReported = this.type.isDead(found.target) ? this.#hasOutlasted : !found.series.hasOwnEntries;
    return isReported ? 'idle' : 'dormant';
  }

  lifetime(): Lifetime {
    return 'piled';
  }

  callback(): unknown {
    return this.#resolve()?.listener;
  }

  outlastTest(): boolean {
    const found = this.#resolve();
    if (!found) this.#noteGone?.();
    this.#hasOutlasted = found !== undefined && !this.type.isDead(found.target);
    if (!found || !this.#hasOutlasted) return true;
    if (this.droppable().length > 0) {
      const lines = getOrAdd(this.collection.linesOfGarbage, found.series.owner.root, () => new Set<string>());
      const line = callSiteOf(found.origin.caller);
      // Another that a test has made is left to the collection at the file's end.
      if (lines.has(line) && !this.watch.creators.outlives(found.target, found.series.owner)) return true;
      this.#noteGone = noteIn(lines, line);
      this.suspect();
      if (this.polls < POLLS_UNTIL_COLLECTED) return false;
    }
    this.#survivor = found.target;
    this.holdTarget();
    return true;
  }

  describe(): Description {
    const found = this.#resolve();
    const where = found ? ` on ${this.type.name(found.target, 'one')}` : '';
    return {
      description: `pile of listeners for '${String(this.#event)}'${where}`,
      fix: `One line added ${found?.size ?? 'many'}. Add one for all the calls, or remove each when its call has ended.`,
    };
  }
}
