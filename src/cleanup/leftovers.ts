import type { Entry } from '../ledger/entry.js';
import type { Settings } from '../engine/parse-options.js';
import { isBorrowed } from '../verdict/due.js';
import { forget } from '../verdict/judge.js';
import { pause } from '../verdict/settle.js';
import { mayClose, mayTakeBack, releasable } from './policy.js';
import { release, releasesDone } from './release.js';

/** Stopping a container or a server of its own can take seconds. */
const CLOSING_MS = 15_000;

const isPart = ({ resource }: Entry): boolean =>
  (resource.kind === 'timer' || resource.kind === 'socket') && resource.status() === 'dormant';

/** What a file's verdicts have condemned, kept until the file ends since a later test may be using it. */
export class Leftovers {
  #leaked: Entry[] = [];
  readonly #known = new WeakSet<Entry>();
  /** Timers and sockets that were excused as parts of something. Its clean-up does not run when it is closed quietly. */
  readonly #parts: Entry[] = [];

  /** Takes entries off the ledger. What a test that has ended borrowed goes back now. */
  retire(entries: Entry[], settings: Settings): void {
    const leaked = releasable(entries, settings);
    forget(entries);
    release(leaked.filter(mayTakeBack));
    for (const entry of leaked) this.#leaked.push(entry);
    if (this.#leaked.length === 0) return;
    for (const entry of entries) if (isPart(entry)) this.#parts.push(entry);
  }

  /** Takes a baseline's leaks off the ledger. None goes back before the file ends, since an old suite may rely on it. */
  tolerate(entries: Entry[], settings: Settings): void {
    for (const entry of releasable(entries, settings)) {
      this.#leaked.push(entry);
      this.#known.add(entry);
    }
    forget(entries);
  }

  /** Resolves to whether there was anything to close. */
  async close(settings: Settings): Promise<boolean> {
    const entries = this.#leaked.filter((entry) => (isBorrowed(entry) && !this.#known.has(entry)) || mayClose(entry));
    this.#leaked = [];
    if (entries.length === 0) return false;
    release(entries);
    for (const { resource } of this.#parts.splice(0).filter(mayClose)) resource.unref?.();
    await releasesDone({ ...settings, waits: { ...settings.waits, busy: Math.max(settings.waits.busy, CLOSING_MS) } });
    await pause(1);
    return true;
  }
}
