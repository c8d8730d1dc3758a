// Finds the user's line for code that ran in the runner's main process. By the time of its verdict, the runner has taken
// away whatever source maps it had there.
import type { Frame } from '../../core/origin.js';
import { locate, type Location } from './location.js';
import { InlineMaps } from './scripts.js';
import { placeOf, siteAt } from './site-copies.js';

export class OriginalSites {
  #inlineMaps: InlineMaps | undefined;
  readonly #remembered = new Map<string, Location>();

  /** Asks the runner, while it can still answer. */
  remember(frames: Frame[]): void {
    for (const frame of frames)
      if (!this.#remembered.has(placeOf(frame.site))) this.#remembered.set(placeOf(frame.site), locate(frame));
  }

  readonly toOriginal = (site: NodeJS.CallSite): NodeJS.CallSite => {
    const location = (this.#inlineMaps ??= new InlineMaps()).locate(site) ?? this.#remembered.get(placeOf(site));
    return location ? Object.assign(siteAt(location.file, location.line, location.column), { isOriginal: true }) : site;
  };
}
