// A library's poller sets each timeout from the one before, so only the first has the user's line on its stack.
// The later ones are known by their callback's text, and take that line over.
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { ownership, type RunningFile } from '../../host/async/ownership.js';

export interface Link {
  origin: Origin;
  source: string;
  owner: Scope;
}

/** Nothing but the library of the earlier link is on its stack. */
function continues(own: Origin, earlier: Origin): boolean {
  if (own.userFrames.length > 0 || earlier.userFrames.length === 0) return false;
  const [libraries, [first]] = [librariesOf(own), librariesOf(earlier)];
  return libraries.length > 0 && libraries.every((name) => name === first);
}

export class TimerChains {
  /** By the callback's text. They go with their file, since a stack leads into its sandbox. */
  readonly #lastFired = new WeakMap<RunningFile, Map<string, Link>>();

  link(own: Origin, source: string, owner: Scope): Link {
    const { file } = ownership;
    const earlier = file && this.#lastFired.get(file)?.get(source);
    return { origin: earlier?.owner === owner ? own.orEarlier(earlier.origin, continues) : own, source, owner };
  }

  noteFired(link: Link): void {
    const { file } = ownership;
    // The text of a promise's resolve function, or of a bound one, tells nothing.
    if (file?.scope !== link.owner.root || link.source.endsWith('[native code] }')) return;
    if (!this.#lastFired.has(file)) this.#lastFired.set(file, new Map());
    this.#lastFired.get(file)!.set(link.source, link);
  }
}
