import { hasTrait } from './kinds.js';
import { entriesOf, isClosed, type Entry, type Scope } from './scope.js';

const FIRST_PRUNE_AT = 1024;

const isUnused = ({ resource }: Entry): boolean =>
  (resource.kind === 'pool' || resource.kind === 'client') && resource.status() === 'dormant';

/** A dormant handle is held by Node anyway. Any other dormant thing may be garbage, which an entry would keep alive. */
function isWorthKeeping(entry: Entry): boolean {
  const { kind, resource, owner } = entry;
  if (!owner.test || isClosed(entry)) return false;
  return (hasTrait(kind, 'outlives unref') && kind !== 'port') || resource.status() !== 'dormant';
}

/** What is open, and who owns it. A detector does not report when a resource closes: it is asked for its status. */
export class Ledger {
  /** Hears of what is opened after its owner has ended. */
  onLate: ((entry: Entry) => void) | undefined;
  /** For whatever remembers a resource outside the ledger. */
  onDropClosed: (() => void) | undefined;
  readonly #owners = new Set<Scope>();
  /** What has had its verdict and is open all the same. It can still explain a later failure, or add up to a pile. */
  readonly #retired = new Set<Entry>();
  #size = 0;
  #pruneAt = FIRST_PRUNE_AT;

  open(entry: Entry): Entry {
    // Pruning each time the ledger has doubled keeps its memory flat at a constant cost per entry.
    if (this.#size + this.#retired.size >= this.#pruneAt) this.prune();
    this.#add(entry);
    if (entry.isLate) this.onLate?.(entry);
    return entry;
  }

  #add(entry: Entry): void {
    entry.owner.entries.add(entry);
    this.#owners.add(entry.owner);
    this.#size += 1;
  }

  #remove(entry: Entry): void {
    const { entries } = entry.owner;
    if (entries.delete(entry)) this.#size -= 1;
    if (entries.size === 0) this.#owners.delete(entry.owner);
  }

  forget(entries: Iterable<Entry>): void {
    for (const entry of entries) this.#remove(entry);
  }

  /** For entries that have had their verdict. */
  retire(entries: Entry[]): void {
    for (const entry of entries) if (isWorthKeeping(entry)) this.#retired.add(entry);
    this.forget(entries);
  }

  forgetClosed(owner: Scope): void {
    for (const entry of owner.entries) if (isClosed(entry)) this.#remove(entry);
  }

  /** Forgets what has closed, and with it the callbacks and stacks that it held. */
  prune(): void {
    this.#forgetWhere(isClosed);
    this.#pruneAt = Math.max(FIRST_PRUNE_AT, (this.#size + this.#retired.size) * 2);
  }

  /** Called before a collection, so that the detector is never what keeps a closed resource alive. */
  dropClosed(): void {
    this.#forgetWhere((entry) => !entry.resource.isWeak && isClosed(entry));
    this.onDropClosed?.();
  }

  #forgetWhere(isGone: (entry: Entry) => boolean): void {
    this.forget(this.entries().filter(isGone));
    for (const entry of this.#retired) if (isGone(entry)) this.#retired.delete(entry);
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
    const unused = this.entries().filter(isUnused);
    this.forget(unused);
    return unused.map((entry) => new WeakRef(entry));
  }

  entries(): Entry[] {
    return entriesOf(this.#owners);
  }

  /** Those of the file, and of every scope inside it. */
  entriesOfFile(file: Scope): Entry[] {
    return entriesOf([...this.#owners].filter(({ root }) => root === file));
  }

  /** The same, with those that have had their verdict. */
  mayBeOpen(file: Scope): Entry[] {
    return [...new Set([...this.#retired, ...this.entriesOfFile(file)])];
  }

  /** Forgets all that leads into the file's sandbox. */
  endFile(file: Scope): void {
    this.forget(this.entriesOfFile(file));
    this.#retired.clear();
    this.onLate = undefined;
  }
}
