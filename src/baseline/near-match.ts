// Why a leak fails although the baseline has an entry that looks like it.
import { describeEntry } from './baseline.js';
import { isSameCode, isSameTitle } from './masked.js';
import { likeness } from './moves.js';
import { hasSameLine, hasSameTest, namesItsPackage, type Pass, type Passes, type Sighting } from './passes.js';

const MOST_ENTRIES_SHOWN = 3;

type NearMatch = [entries: Pass[], why: string];

/** From the nearest kind of match to the farthest. */
function* nearMatches(passes: Passes, leak: Sighting): Generator<NearMatch> {
  const { moves, file } = passes;
  const isMoved = ({ masked }: Pass): boolean => moves.isLineMoved(masked, leak);
  const hasSameCode = ({ masked }: Pass): boolean => leak.code !== undefined && isSameCode(masked.code, leak.code);
  const hasSameSource = ({ entry: { source } }: Pass): boolean =>
    source === leak.source || Boolean(source && leak.source && likeness(source, leak.source) && !moves.exists(source));
  const ofFile = [...passes.own, ...passes.inherited].filter(({ entry }) => entry.kind === leak.kind);
  const ofTest = ofFile.filter((pass) => hasSameTest(pass, leak));
  const unused = ofTest.filter(({ left }) => left > 0);
  const isThisLine = (pass: Pass): boolean => hasSameLine(pass, leak) || namesItsPackage(pass, leak) || isMoved(pass);

  const spent = ofTest.filter((pass) => pass.left === 0 && isThisLine(pass));
  yield [spent, 'There are more such leaks than its count.'];
  yield [unused.filter(isThisLine), 'A file has moved, and it is not clear which of these entries moved here.'];
  yield [unused.filter(hasSameSource), 'The text of the line has changed.'];
  yield [ofTest.filter(hasSameCode), 'That source file still has the line, so this is a copy and not a move.'];
  yield [ofFile.filter(isThisLine), 'It is for another test.'];

  const elsewhere = passes
    .listedUnder(
      [...moves.baseline.keys()].filter((other) => other !== file),
      ({ kind, test }) => kind === leak.kind && isSameTitle(test, leak.test),
    )
    .filter((pass) => hasSameLine(pass, leak) || hasSameCode(pass));
  yield [
    elsewhere.filter((pass) => !moves.exists(pass.file)),
    'That test file is gone, but may not have become this one.',
  ];
  yield [elsewhere, 'That test file still exists, so this is not a move.'];
}

/** Empty when no entry is near. */
export function describeNearMatch(passes: Passes, leak: Sighting): string[] {
  for (const [entries, why] of nearMatches(passes, leak)) {
    if (entries.length === 0) continue;
    const hidden = entries.length - MOST_ENTRIES_SHOWN;
    const shown = entries.slice(0, MOST_ENTRIES_SHOWN).flatMap(({ file, masked }) => {
      return [describeEntry(file, masked), ...(masked.reason ? [`  reason: ${masked.reason}`] : [])];
    });
    return [...shown, ...(hidden > 0 ? [`and ${hidden} more`] : []), why];
  }
  return [];
}
