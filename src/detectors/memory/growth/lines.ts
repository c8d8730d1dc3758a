import { groupBy } from '../../../core/group-by.js';
import { callSiteOf } from '../../../core/origin.js';
import type { Entry } from '../../../core/scope.js';

/** Fewer from one line were opened once, or replace each other. */
export const FEWEST_THAT_GROW = 3;

export const byLine = (entries: Entry[]): Map<string, Entry[]> =>
  groupBy(entries, ({ kind, origin }) => `${kind} ${callSiteOf(origin.userFrames[0])}`);
