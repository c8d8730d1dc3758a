import { entryKey, type BaselineEntry } from '../../../src/baseline/baseline.js';
import { joinComments } from './comments.js';

/** An entry with the test file under which it stands. */
export interface Listed extends BaselineEntry {
  file: string;
}

const joinReasons = (a: string | undefined, b: string | undefined): string | undefined =>
  a && b && !a.includes(b) ? `${a}; ${b}` : a || (b ?? a);

/** Makes one entry of those for one leak, and keeps what people have written on each. */
export function tally(entries: Listed[], combine = (a: number, b: number): number => a + b): Listed[] {
  const tallied = new Map<string, Listed>();
  for (const entry of entries) {
    const key = entry.file + entryKey(entry);
    const earlier = tallied.get(key);
    tallied.set(
      key,
      earlier
        ? {
            ...earlier,
            count: combine(earlier.count, entry.count),
            reason: joinReasons(earlier.reason, entry.reason),
            comments: joinComments(earlier.comments, entry.comments),
          }
        : entry,
    );
  }
  return [...tallied.values()];
}
