// Holds a baseline against the records of a run.
import { entryKey, fingerprintOf, type Baseline, type BaselineEntry } from '../../../src/report/records/baseline.js';
import { listUntried, wasTried } from '../../../src/report/records/tried.js';
import { hasTrait } from '../../../src/model/kinds.js';
import type { FileRecord } from '../../../src/model/record.js';
import { reword } from './reword.js';

/** Its count is how many leaks were added, or no longer occur. */
export interface Change extends BaselineEntry {
  file: string;
}

export interface Update {
  baseline: Baseline;
  added: Change[];
  gone: Change[];
}

type Entries = Map<string, BaselineEntry>;

function tally(entries: BaselineEntry[], combine: (a: number, b: number) => number): Entries {
  const tallied: Entries = new Map();
  for (const entry of entries) {
    const key = entryKey(entry);
    const earlier = tallied.get(key);
    tallied.set(key, earlier ? { ...earlier, count: combine(earlier.count, entry.count) } : entry);
  }
  return tallied;
}

const sum = (a: number, b: number): number => a + b;

/** A note fails nothing, and what belongs to the whole run shows in another file each time. */
function entriesOf({ findings, project }: FileRecord): BaselineEntry[] {
  return findings
    .filter(({ status, kind }) => status !== 'noted' && !hasTrait(kind, 'of the run'))
    .map((found) => ({ test: found.test, project, ...fingerprintOf(found), count: found.count }));
}

function wasTriedIn(records: FileRecord[], { test, project }: BaselineEntry): boolean {
  const runs = records.filter((record) => project === undefined || record.project === project);
  return runs.length > 0 && runs.every(({ skipped, tests }) => wasTried(test, listUntried(skipped, tests)));
}

export function updateBaseline(before: Baseline, records: FileRecord[], { prune }: { prune: boolean }): Update {
  const update: Update = { baseline: new Map(before), added: [], gone: [] };
  const recordsByFile = new Map<string, FileRecord[]>();
  for (const record of records) recordsByFile.set(record.file, [...(recordsByFile.get(record.file) ?? []), record]);

  for (const file of [...recordsByFile.keys()].sort()) {
    const runs = recordsByFile.get(file)!;
    const found = runs.map(entriesOf);
    const listed = reword(before.get(file) ?? [], found.flat());
    const known = tally(listed, sum);
    // A file that ran twice has its leaks twice.
    const seen = tally(
      found.flatMap((entries) => [...tally(reword(entries, listed), sum).values()]),
      Math.max,
    );
    const entries: BaselineEntry[] = [];
    for (const [key, entry] of new Map([...seen, ...known])) {
      const knownCount = known.get(key)?.count ?? 0;
      const seenCount = seen.get(key)?.count ?? 0;
      const isGone = seenCount < knownCount && wasTriedIn(runs, entry);
      if (isGone) update.gone.push({ ...entry, file, count: knownCount - seenCount });
      if (seenCount > knownCount) update.added.push({ ...entry, file, count: seenCount - knownCount });
      const count = isGone && prune ? seenCount : Math.max(knownCount, seenCount);
      if (count > 0) entries.push({ ...entry, count });
    }
    update.baseline.set(file, entries);
  }
  return update;
}
