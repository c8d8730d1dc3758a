// What has had its verdict and is open all the same: allowed, known, warned of, or unref'd. It can still explain a later
// failure, or add up to a pile.
import { hasTrait } from './kinds.js';
import { isClosed, type Entry } from './scope.js';

const FIRST_PRUNE_AT = 1024;

/** A dormant handle is held by Node anyway. Any other dormant thing may be garbage, which an entry would keep alive. */
function isWorthKeeping(entry: Entry): boolean {
  const { resource, owner } = entry;
  if (!owner.test || isClosed(entry)) return false;
  return (hasTrait(resource.kind, 'outlives unref') && resource.kind !== 'port') || resource.status() !== 'dormant';
}

export class LeftOpen extends Set<Entry> {
  #pruneAt = FIRST_PRUNE_AT;

  keep(entries: Entry[]): void {
    for (const entry of entries) if (isWorthKeeping(entry)) this.add(entry);
    if (this.size < this.#pruneAt) return;
    this.dropClosed();
    this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.size * 2);
  }

  dropClosed(): void {
    for (const entry of this) if (!entry.resource.isWeak && isClosed(entry)) this.delete(entry);
  }
}
