import type { Origin } from '../../core/origin.js';
import type { Status } from '../../core/resource.js';
import { Stack } from '../../host/stacks/stack.js';
import type { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Addition, TargetType } from './target-type.js';

/** What a single listener and a pile have in common: neither keeps its target alive, and both go with it. */
export abstract class OnTarget<Target extends object> {
  readonly kind = 'listener';
  readonly isWeak = true;
  protected readonly type: TargetType<Target>;
  protected polls = 0;
  readonly #target: WeakRef<Target>;

  constructor(
    { type, target }: Addition<Target>,
    protected readonly collection: CollectionForSuspects,
  ) {
    this.type = type;
    this.#target = new WeakRef(target);
  }

  abstract status(): Status;

  /** Undefined once it is gone. */
  protected abstract findOrigin(): Origin | undefined;

  /** For the ledger. A stack holds the objects of its frames, so this only knows where to ask for one. */
  weakOrigin(): Origin {
    return Stack.chosenLater(() => this.findOrigin() ?? Stack.UNKNOWN);
  }

  holder(): Target | undefined {
    return this.#target.deref();
  }

  livesWith(): 'window' | 'process' | undefined {
    const target = this.holder();
    return target && this.type.livesWith(target);
  }

  droppable(): Target[] {
    const target = this.holder();
    if (!target || !this.type.canBeDropped(target)) return [];
    return (this.collection.holders.get(target)?.deref()?.status() ?? 'closed') === 'closed' ? [target] : [];
  }

  /** Tells that this now holds its target. */
  protected holdTarget(): void {
    this.collection.holders.set(this.holder()!, new WeakRef(this));
  }

  suspect(): void {
    this.polls += 1;
    if (this.droppable().length > 0) this.collection.notePoll(this.polls);
  }
}
