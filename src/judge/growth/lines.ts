import { groupBy } from '../../core/group-by.js';
import type { Entry } from '../../core/scope.js';

/** Fewer from one line were opened once, or replace each other. */
export const FEWEST_THAT_GROW = 3;

function lineOf({ resource, origin }: Entry): string {
  const [frame] = origin.userFrames;
  return `${resource.kind} ${frame?.file}:${frame?.site.getPosition()}`;
}

export const byLine = (entries: Entry[]): Map<string, Entry[]> => groupBy(entries, lineOf);
