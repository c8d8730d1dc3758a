// One listener on a target that outlives the test. Removal is never watched: the target is asked how many it has.
import { getOrAdd } from '../../core/group-by.js';
import type { Origin } from '../../core/origin.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import { isStillMounted, type Resource, type Scope } from '../../core/scope.js';
import { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';
import { LibraryLines, showsOneCall, type LibraryListener } from './library-lines.js';
import { OnTarget } from './on-target.js';
import type { Addition } from './target-type.js';

interface Record {
  event: string | symbol;
  /** Which copy of the function on this event it is, from 1. */
  rank: number;
  origin: Origin;
}

/** A stack holds the objects of its frames, so it lives only as long as both the target and the listener do. */
type Records = WeakMap<object, WeakMap<object, Map<object, Record>>>;

class Listener<Target extends object> extends OnTarget<Target> implements Resource {
  readonly #listener: WeakRef<object>;
  #knownPerCall: boolean | undefined;

  constructor(
    addition: Addition<Target>,
    private readonly records: Records,
    private readonly watch: Watch,
    private readonly owner: Scope,
    private readonly ofLibrary: LibraryListener | undefined,
  ) {
    super(addition, watch.shared(CollectionForSuspects));
    this.#listener = new WeakRef(addition.listener);
  }

  #resolve(): (Record & { target: Target; listener: object }) | undefined {
    const [target, listener] = [this.holder(), this.#listener.deref()];
    const record = target && listener && this.records.get(target)?.get(listener)?.get(this);
    return record && { ...record, target, listener };
  }

  protected findOrigin(): Origin | undefined {
    return this.#resolve()?.origin;
  }

  status(): Status {
    const found = this.#resolve();
    if (
      found &&
      this.type.count(found.target, found.event, found.listener) >= found.rank &&
      !found.origin.isLoadingModule
    )
      return this.#isExcused(found.target) ? 'dormant' : 'idle';
    this.ofLibrary?.line.noteRemoval();
    if (!found) return 'closed';
    const { target, listener } = found;
    const byListener = this.records.get(target)!;
    const copies = byListener.get(listener)!;
    copies.delete(this);
    // A weak table shrinks only when a key is deleted, and its size would count as the user's growth.
    if (copies.size === 0) byListener.delete(listener);
    return 'closed';
  }

  /** A later call may yet show that the library adds one each time. */
  get #mayBeLibrarysOwn(): boolean {
    const { ofLibrary, owner } = this;
    if (!ofLibrary || ofLibrary.followsEarlierTest) return false;
    return isStillMounted(owner) === true || !(ofLibrary.line.isPerCall || this.#isKnownPerCall());
  }

  #isKnownPerCall(): boolean {
    const found = this.#resolve();
    return (this.#knownPerCall ??= found !== undefined && showsOneCall(found.origin, found.listener));
  }

  #isExcused(target: Target): boolean {
    return (
      this.#mayBeLibrarysOwn || this.type.isDead(target) || this.watch.creators.wasFirstStartedBy(target, this.owner)
    );
  }

  isKeptForCall(): boolean {
    return this.ofLibrary?.isForgottenByLibrary === false;
  }

  lifetime(): Lifetime {
    if (this.#mayBeLibrarysOwn) return 'clearable';
    const target = this.holder();
    return (target && this.type.lifetime?.(target)) ?? 'opened';
  }

  callback(): unknown {
    return this.#listener.deref();
  }

  describe(): Description {
    const found = this.#resolve();
    const description = found
      ? `listener for '${String(found.event)}' on ${this.type.name(found.target, 'a shared')}`
      : 'listener';
    return { description, fix: this.type.fix, subject: found && String(found.event) };
  }
}

export class Listeners {
  readonly #records: Records = new WeakMap();
  /** Those that a target has handed out, and for which no test answers. */
  readonly #listed = new WeakMap<object, WeakSet<object>>();
  readonly #libraryLines = new LibraryLines();

  constructor(private readonly watch: Watch) {}

  noteListed(target: object, listed: object[]): void {
    for (const listener of listed.filter((each) => !this.#records.get(target)?.has(each)))
      getOrAdd(this.#listed, target, () => new WeakSet()).add(listener);
  }

  isPutBack<Target extends object>({ type, target, event, listener }: Addition<Target>): boolean {
    return this.#listed.get(target)?.has(listener) === true && type.count(target, event, listener) === 1;
  }

  /** Called when the function has been added, and is now there `rank` times. */
  open<Target extends object>(
    addition: Addition<Target>,
    rank: number,
    origin: Origin,
    owner: Scope,
    ofLibrary?: LibraryListener,
  ): void {
    const { target, listener, event } = addition;
    const byListener = getOrAdd(this.#records, target, () => new WeakMap<object, Map<object, Record>>());
    const copies = getOrAdd(byListener, listener, () => new Map<object, Record>());
    // A copy of this rank was removed since, and must not seem to be back.
    for (const [earlier, record] of copies) if (record.event === event && record.rank >= rank) copies.delete(earlier);

    const resource = new Listener(addition, this.#records, this.watch, owner, ofLibrary);
    copies.set(resource, { event, rank, origin });
    this.watch.open(resource, resource.weakOrigin(), owner);
  }

  /** The same for a library's listener. Tells whether it is a suspect already. */
  openForLibrary<Target extends object>(
    addition: Addition<Target>,
    rank: number,
    origin: Origin,
    owner: Scope,
    flavour = '',
  ): boolean {
    const added = this.#libraryLines.note(addition, rank, origin, owner, flavour);
    if (origin.userFrames.length === 0) return false;
    // Outside the page, a library's first is left to it: a driver or a framework has many for its own use.
    const isInPage = addition.type.livesWith(addition.target) === 'window';
    if (!isInPage && !added.followsEarlierTest) return false;
    this.open(addition, rank, origin, owner, added);
    return added.followsEarlierTest;
  }
}
