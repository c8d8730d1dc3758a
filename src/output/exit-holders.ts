// The list that follows a run which does not exit.
import { groupBy } from '../core/group-by.js';
import { libraryOf } from '../core/libraries.js';
import { printable } from '../core/printable.js';
import type { Entry } from '../core/scope.js';
import { displayLocation, type Location } from '../host/stacks/location.js';
import { layerOf } from '../judge/catalogue/layers.js';

const MOST_SHOWN = 10;

export interface ExitHolder {
  entry: Entry;
  location: Location | undefined;
}

const isClient = ({ kind }: Entry): boolean => kind === 'pool' || kind === 'client';

function linesOf({ entry, location }: ExitHolder): string[] {
  const layer = layerOf(entry);
  const library = layer?.library ?? libraryOf(entry.origin);
  const place = [location && displayLocation(location), library && `through ${library}`].filter(Boolean).join(', ');
  // The reader has no handle of a package's timer.
  const fix = layer?.fix ?? (library && entry.kind === 'timer' ? '' : entry.fix);
  return [entry.description, place, fix].filter(Boolean);
}

/** `handles` are Node's own words, for when no line is known. Empty when nothing is known at all. */
export function formatHolders(holders: ExitHolder[], handles: string[]): string {
  const hasClient = holders.some(({ entry }) => isClient(entry));
  const shown = holders.filter(({ entry }) => isClient(entry) || !hasClient || !entry.isPart || entry.outlivesClient);
  const all = shown.length > 0 ? shown.map(linesOf) : handles.map((handle) => [`${handle}, with no known line`]);
  const paragraphs = [...groupBy(all, (lines) => lines.map(printable).join('\n  '))].map(
    ([text, { length }]) => `\n  ${length > 1 ? `${length} × ` : ''}${text}\n`,
  );
  const hidden = paragraphs.splice(MOST_SHOWN).length;
  return paragraphs.join('') + (hidden > 0 ? `\n  and ${hidden} more\n` : '');
}
