import type { Origin } from './origin.js';
import { isClosed, type Entry, type Resource } from './entry.js';
import type { Scope } from './scope.js';

const FIRST_PRUNE_AT = 1024;

const isUnused = ({ resource }: Entry): boolean =>
  (resource.kind === 'pool' || resource.kind === 'client') && resource.status() === 'dormant';

/** What is open, and who owns it. Closing is never recorded: a resource is asked for its status when that matters. */
export class Ledger {
  readonly #owners = new Set<Scope>();
  readonly #letGoListeners: (() => void)[] = [];
  #size = 0;
  #pruneAt = FIRST_PRUNE_AT;

  open(resource: Resource, owner: Scope, origin: Origin): Entry {
    // Pruning each time the ledger has doubled keeps its memory flat at a constant cost per entry.
    if (this.#size >= this.#pruneAt) this.prune();
    const entry = { resource, owner, origin, isLate: owner.hasEnded };
    this.#add(entry);
    return entry;
  }

  #add(entry: Entry): void {
    entry.owner.entries.add(entry);
    this.#owners.add(entry.owner);
    this.#size += 1;
  }

  remove(entry: Entry): void {
    const { entries } = entry.owner;
    if (entries.delete(entry)) this.#size -= 1;
    if (entries.size === 0) this.#owners.delete(entry.owner);
  }

  /** Forgets what has closed, and with it the callbacks and stacks that it held. */
  prune(): void {
    for (const owner of this.#owners) {
      for (const entry of owner.entries) if (isClosed(entry)) this.remove(entry);
    }
    this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.#size * 2);
  }

  /** Called before a collection, so that the detector is never what keeps a closed resource alive. */
  letGo(): void {
    for (const owner of this.#owners) {
      for (const entry of owner.entries) if (!entry.resource.isWeak && isClosed(entry)) this.remove(entry);
    }
    for (const listener of this.#letGoListeners) listener();
  }

  /** Lets pools and clients that never connected be collected meanwhile. One that lives on keeps its own entry alive. */
  async withoutUnused<T>(measure: () => Promise<T>): Promise<T> {
    const references = this.#takeUnused();
    try {
      return await measure();
    } finally {
      for (const reference of references) {
        const entry = reference.deref();
        if (entry && !entry.owner.root.hasEnded) this.#add(entry);
      }
    }
  }

  #takeUnused(): WeakRef<Entry>[] {
    const unused = this.owners().flatMap(({ entries }) => [...entries].filter(isUnused));
    for (const entry of unused) this.remove(entry);
    return unused.map((entry) => new WeakRef(entry));
  }

  /** For whatever remembers a resource outside the ledger. */
  onLetGo(listener: () => void): void {
    this.#letGoListeners.push(listener);
  }

  /** The scopes that have entries. */
  owners(): Scope[] {
    return [...this.#owners];
  }
}

export const ledger = new Ledger();
