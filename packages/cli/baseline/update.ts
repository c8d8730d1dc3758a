// Holds a baseline against the records of a run.
import type { FileRecord } from '../../../src/core/record.js';
import { countOf } from '../../../src/core/units.js';
import { groupBy } from '../../../src/core/group-by.js';
import { plainPath, type Baseline, type BaselineEntry } from '../../../src/baseline/baseline.js';
import { isAmong, isSameTitle } from '../../../src/baseline/masked.js';
import type { Moves } from '../../../src/baseline/moves.js';
import { listUntried, wasTried } from '../../../src/baseline/tried.js';
import { tally, type Listed } from './listed.js';
import { mostInOneRun, shareOut, titlesIn, withoutFormerNames, type Share } from './shares.js';

export interface Mode {
  accepts: boolean;
  prunes: boolean;
}

export interface Update {
  baseline: Baseline;
  /** The leaks that no entry stood for, accepted or not. */
  fresh: Listed[];
  /** Each count is how many no longer occur. */
  gone: Listed[];
  carried: { from: Listed; to: Listed }[];
}

function wasTriedIn(records: FileRecord[], { test, project }: BaselineEntry): boolean {
  const runs = records.filter((record) => project === undefined || record.project === project);
  return runs.length > 0 && runs.every(({ skipped, tests }) => wasTried(test, listUntried(skipped, tests)));
}

/** An entry that no leak has used goes where the others of its file went, if its test is there. */
function alongWith(siblings: Share[], entry: Listed): Listed {
  const { test, source, file } = entry;
  const records = [...new Set(siblings.map(({ record }) => record))];
  const heirs = records.filter((record) => test === null || isAmong(test, titlesIn(record).all));
  const [heir, rival] = new Set(heirs.map((record) => record.file));
  return heir && !rival ? { ...entry, file: heir, source: source === file ? heir : source } : entry;
}

const hasMoved = (from: Listed, to: Listed): boolean =>
  from.file !== to.file || from.source !== to.source || !isSameTitle(from.test, to.test);

/** An edit of a leaking line makes a new entry, and what people wrote on the old one is still about that leak. */
function withEarlierRemarks(fresh: Listed[], gone: Listed[]): Listed[] {
  const placeOf = ({ file, test, project, kind, source }: Listed): string =>
    JSON.stringify([file, test, project, kind, source]);
  const [freshAt, goneAt] = [groupBy(fresh, placeOf), groupBy(gone, placeOf)];
  return fresh.map((entry) => {
    const [earlier, rival] = goneAt.get(placeOf(entry)) ?? [];
    const isClear = earlier && !rival && freshAt.get(placeOf(entry))!.length === 1;
    return isClear ? { ...entry, reason: earlier.reason, comments: earlier.comments } : entry;
  });
}

export function updateBaseline(moves: Moves, allRecords: FileRecord[], { accepts, prunes }: Mode): Update {
  const plain = allRecords.map((record) => ({ ...record, file: plainPath(record.file) }));
  const records = withoutFormerNames(plain, moves);
  const runsOf = groupBy(records, ({ file }) => file);
  const shares = shareOut(records, moves);
  const [byEntry, byFile] = [groupBy(shares, ({ pass }) => pass?.entry), groupBy(shares, ({ pass }) => pass?.file)];

  const outcomes = [...moves.baseline].flatMap(([file, entries]) =>
    entries.map((entry) => {
      const from = { ...entry, file };
      const seen = mostInOneRun(byEntry.get(entry) ?? []);
      const now = seen[0] ?? (runsOf.has(file) ? from : alongWith(byFile.get(file) ?? [], from));
      const unseen = entry.count > countOf(seen) ? [{ ...now, count: entry.count - countOf(seen) }] : [];
      const gone = wasTriedIn(runsOf.get(now.file) ?? [], now) ? unseen : [];
      return { from, gone, kept: tally([...seen, ...(prunes && gone.length > 0 ? [] : unseen)]) };
    }),
  );

  const gone = tally(outcomes.flatMap((outcome) => outcome.gone));
  const fresh = mostInOneRun(byEntry.get(undefined) ?? []);
  const added = accepts ? withEarlierRemarks(fresh, gone) : [];
  const after = groupBy(tally([...outcomes.flatMap(({ kept }) => kept), ...added]), ({ file }) => file);
  return {
    baseline: new Map([...[...moves.baseline.keys()].map((file): [string, Listed[]] => [file, []]), ...after]),
    fresh,
    gone,
    carried: outcomes.flatMap(({ from, kept }) => kept.filter((to) => hasMoved(from, to)).map((to) => ({ from, to }))),
  };
}
