// Shares the leaks in the records out among the entries of the baseline, as the tests did.
import { hasTrait } from '../../../src/core/kinds.js';
import type { FileRecord, RecordedFinding } from '../../../src/core/record.js';
import { countOf } from '../../../src/core/units.js';
import { groupBy } from '../../../src/core/group-by.js';
import { fingerprintOf, helpersFingerprintOf, type BaselineEntry } from '../../../src/baseline/baseline.js';
import { isAmong, isCodeOf, isSameTitle, isTitleOf } from '../../../src/baseline/masked.js';
import { likeness, closest, type Moves } from '../../../src/baseline/moves.js';
import {
  hasSameLine,
  hasSameTest,
  Passes,
  type Pass,
  type Sighting,
  type Titles,
} from '../../../src/baseline/passes.js';
import { tally, type Listed } from './listed.js';

/** Some of the leaks of one finding. */
export interface Share {
  record: FileRecord;
  /** As a new entry would have them. */
  found: Listed;
  /** The entry that stands for them, where there is one. */
  pass?: Pass | undefined;
}

const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+$/;

export function titlesIn({ tests, skipped, findings }: FileRecord): Titles {
  const running = new Set([...tests.map(({ title }) => title), ...findings.flatMap(({ test }) => test ?? [])]);
  return { all: new Set([...running, ...skipped]), running };
}

/** A record has no stack, so for what only the tests could tell, their verdict is trusted. */
export function toSighting(finding: RecordedFinding): Sighting {
  const { test, count, status, library } = finding;
  const isKnown = status === 'known';
  const goesThrough = (name: string): boolean => name === library || (isKnown && PACKAGE_NAME.test(name));
  return {
    ...fingerprintOf(finding),
    helper: helpersFingerprintOf(finding),
    test,
    count,
    goesThrough,
    mayBorrow: isKnown,
  };
}

/** A secret is masked only by a run that has it in its environment, so the words with more masks are taken. */
function wordsOf(entry: BaselineEntry, found: Listed): Pick<Listed, 'test' | 'code'> {
  return {
    test: isTitleOf(entry.test, found.test) ? entry.test : found.test,
    code: isCodeOf(entry.code, found.code) ? entry.code : found.code,
  };
}

/** The entry of a share as it should read now. A test that was only skipped keeps the entry that it lent. */
function rewritten({ record, found, pass }: Share): Listed {
  if (!pass) return found;
  const { entry } = pass;
  const isLent = !isSameTitle(entry.test, found.test) && isAmong(entry.test!, new Set(record.skipped));
  const { file, source, count } = found;
  return { ...entry, file, source, count, ...wordsOf(entry, found), ...(isLent && { test: entry.test }) };
}

/** A file that ran twice has its leaks twice. */
export const mostInOneRun = (shares: Share[]): Listed[] =>
  tally(
    [...groupBy(shares, ({ record }) => record).values()].flatMap((ofRun) => tally(ofRun.map(rewritten))),
    Math.max,
  );

function sharesOf(record: FileRecord, moves: Moves): Share[] {
  const { file, project } = record;
  // A note fails nothing, and what belongs to the whole run shows in another file each time.
  const findings = record.findings.filter(({ status, kind }) => status !== 'noted' && !hasTrait(kind, 'of the run'));
  const passes = new Passes(moves, file, project, () => titlesIn(record));
  // What the tests let pass has the first call on the entries.
  const turns = [true, false].map((isKnown) => findings.filter(({ status }) => (status === 'known') === isKnown));
  return turns.flatMap((turn) => {
    const leaks = turn.map(toSighting);
    return passes.claim(leaks).flatMap((taken, index): Share[] => {
      const leak = leaks[index]!;
      const { test, kind, source, code } = leak;
      const own = { file, test, project, kind, source, code, count: leak.count - taken.length };
      const twin = [...taken, ...passes.own].find((pass) => hasSameTest(pass, leak) && hasSameLine(pass, leak));
      const found = twin ? { ...own, ...wordsOf(twin.entry, own) } : own;
      const known = [...groupBy(taken, (pass) => pass)].map(([pass, { length: count }]) => ({
        record,
        pass,
        found: { ...found, count },
      }));
      return found.count > 0 ? [...known, { record, found }] : known;
    });
  });
}

/** A test file cannot see that another claims the same moved entry. It goes to the one clear heir, or to neither. */
function settle(shares: Share[]): Share[] {
  const { pass } = shares[0]!;
  if (!pass || countOf(mostInOneRun(shares)) <= pass.entry.count) return shares;
  const ofTest = shares.filter(({ found }) => isSameTitle(pass.entry.test, found.test));
  const files = (ofTest.length > 0 ? ofTest : shares).map(({ found }) => found.file);
  const [heir, rival] = closest(pass.file, files);
  return shares.map((share) => (share.found.file === heir && !rival ? share : { ...share, pass: undefined }));
}

/** A folder keeps the record of a file that has moved, which would bring its entries back under the old name. */
export function withoutFormerNames(records: FileRecord[], moves: Moves): FileRecord[] {
  const present = new Set(records.filter(({ file }) => moves.exists(file)));
  const isOutdated = (record: FileRecord): boolean => {
    const titles = titlesIn(record).all;
    const isAlike = (other: FileRecord): boolean =>
      likeness(record.file, other.file) > 0 || other.tests.some(({ title }) => titles.has(title));
    return [...present].some((other) => Date.parse(other.startedAt) > Date.parse(record.startedAt) && isAlike(other));
  };
  return records.filter((record) => present.has(record) || !isOutdated(record));
}

export function shareOut(records: FileRecord[], moves: Moves): Share[] {
  const shares = records.flatMap((record) => sharesOf(record, moves));
  return [...groupBy(shares, ({ pass }) => pass?.entry).values()].flatMap(settle);
}
