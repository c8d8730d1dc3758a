// One listener on a target that outlives the test. Removal is never watched: the target is asked how many it has.
import { callSiteOf, type Origin } from '../../core/origin.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource, Scope } from '../../core/scope.js';
import { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';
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

  constructor(
    addition: Addition<Target>,
    private readonly records: Records,
    private readonly watch: Watch,
    private readonly owner: Scope,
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
    if (!found) return 'closed';
    const { target, listener, event, rank, origin } = found;
    const isPresent = this.type.count(target, event, listener) >= rank;
    if (isPresent && !origin.isLoadingModule)
      return this.type.isDead(target) || this.watch.creators.wasFirstStartedBy(target, this.owner) ? 'dormant' : 'idle';
    const byListener = this.records.get(target)!;
    const copies = byListener.get(listener)!;
    copies.delete(this);
    // A weak table shrinks only when a key is deleted, and its size would count as the user's growth.
    if (copies.size === 0) byListener.delete(listener);
    return 'closed';
  }

  lifetime(): Lifetime {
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

interface First {
  listener: WeakRef<object>;
  owner: Scope;
}

export class Listeners {
  readonly #records: Records = new WeakMap();
  readonly #firstsOfLibraries = new WeakMap<object, Map<string, First>>();

  constructor(private readonly watch: Watch) {}

  /** Called when the function has been added, and is now there `rank` times. */
  open<Target extends object>(addition: Addition<Target>, rank: number, origin: Origin, owner: Scope): void {
    const { target, listener, event } = addition;
    const byListener = this.#records.get(target) ?? new WeakMap<object, Map<object, Record>>();
    this.#records.set(target, byListener);
    const copies = byListener.get(listener) ?? new Map<object, Record>();
    byListener.set(listener, copies);
    // A copy of this rank was removed since, and must not seem to be back.
    for (const [earlier, record] of copies) if (record.event === event && record.rank >= rank) copies.delete(earlier);

    const resource = new Listener(addition, this.#records, this.watch, owner);
    copies.set(resource, { event, rank, origin });
    this.watch.open(resource, resource.weakOrigin(), owner);
  }

  /**
   * A library may install one listener for itself, for good. It leaks when the same line of it adds another to the same
   * event in a later test, while the first is still there.
   */
  isRepeatOfLibrary<Target extends object>(
    { type, target, event, listener }: Addition<Target>,
    origin: Origin,
    owner: Scope,
    flavour = '',
  ): boolean {
    const key = `${callSiteOf(origin.frames.find(({ source }) => source === 'package'))}:${String(event)}:${flavour}`;
    const firsts = this.#firstsOfLibraries.get(target) ?? new Map<string, First>();
    this.#firstsOfLibraries.set(target, firsts);
    const first = firsts.get(key);
    const earlier = first?.listener.deref();
    if (earlier && type.count(target, event, earlier) > (earlier === listener ? 1 : 0)) {
      return first!.owner !== owner && origin.userFrames.length > 0;
    }
    firsts.set(key, { listener: new WeakRef(listener), owner });
    return false;
  }
}
