// Which entry of the baseline stands for which leak of one test file. The tests and the command both ask here, so that
// the command keeps exactly what the tests let pass.
import { fingerprintKey, type Baseline, type BaselineEntry, type Fingerprint } from './baseline.js';
import { createEntryMask, isAmong, isSameCode, isSameTitle } from './masked.js';
import { closest, type Moves } from './moves.js';

/** An entry, with how many more leaks it lets through. */
export interface Pass {
  /** The test file under which it is listed. */
  file: string;
  entry: BaselineEntry;
  /** The entry once it is masked as a new leak is. */
  masked: BaselineEntry;
  left: number;
}

/** Leaks of one fingerprint, in one test. */
export interface Sighting extends Fingerprint {
  test: string | null;
  count: number;
  helper: Fingerprint | undefined;
  /** Whether its stack may go through this package. */
  goesThrough(name: string): boolean;
  /** Whether it may use the entry of a test that does not run. */
  mayBorrow: boolean;
}

export interface Titles {
  all: Set<string>;
  running: Set<string>;
}

export const entriesFor = (baseline: Baseline, file: string, project: string | undefined): BaselineEntry[] =>
  (baseline.get(file) ?? []).filter((entry) => entry.project === undefined || entry.project === project);

type Fit = (pass: Pass, leak: Sighting) => boolean;

export const hasSameTest: Fit = ({ entry }, leak) => isSameTitle(entry.test, leak.test);

export const hasSameLine: Fit = ({ masked }, leak) =>
  masked.source === leak.source && isSameCode(masked.code, leak.code);

const isExact: Fit = ({ entry, masked }, leak) =>
  entry.test === leak.test && fingerprintKey(masked) === fingerprintKey(leak);

/** Which package a leak is put down to, and whether a line of the user's is found for it, can change with a release. */
export const namesItsPackage: Fit = ({ entry: { source, code } }, leak) =>
  source !== undefined && code === undefined && leak.goesThrough(source);

const namesItsHelper: Fit = (pass, leak) => leak.helper !== undefined && hasSameLine(pass, { ...leak, ...leak.helper });

/** Nothing, unless all the closest have one path. */
function narrow(passes: Pass[], pathOf: (pass: Pass) => string, found: string): Pass[] {
  const [best, rival] = closest(found, passes.map(pathOf));
  return rival === undefined ? passes.filter((pass) => pathOf(pass) === best) : [];
}

export class Passes {
  #own: Pass[] | undefined;
  #inherited: Pass[] | undefined;
  #titles: Titles | undefined;

  constructor(
    readonly moves: Moves,
    readonly file: string,
    private readonly project: string | undefined,
    private readonly listTitles: () => Titles,
  ) {}

  /** Those that are listed under the file. */
  get own(): Pass[] {
    return (this.#own ??= this.listedUnder([this.file]));
  }

  /** Those that are listed under a name that the file may have had. */
  get inherited(): Pass[] {
    return (this.#inherited ??= this.listedUnder(this.moves.formerNamesOf(this.file, () => this.titles.all)));
  }

  get titles(): Titles {
    return (this.#titles ??= this.listTitles());
  }

  listedUnder(files: string[], isWanted: (entry: BaselineEntry) => boolean = () => true): Pass[] {
    let mask: ReturnType<typeof createEntryMask> | undefined;
    return files.flatMap((file) =>
      entriesFor(this.moves.baseline, file, this.project)
        .filter(isWanted)
        .map((entry) => ({ file, entry, masked: (mask ??= createEntryMask())(entry), left: entry.count })),
    );
  }

  /**
   * Takes a pass for as many of each sighting's leaks as are known. Every leak gets its turn at a closer match before
   * any gets one at a looser, and the disk is read only for a leak that is still left then.
   */
  claim(leaks: Sighting[]): Pass[][] {
    // That test has been renamed, or was filtered out and would have been the first to open it.
    const isLent: Fit = ({ entry: { test } }, { mayBorrow }) =>
      mayBorrow && test !== null && !isAmong(test, this.titles.running);
    const rounds = [
      (leak: Sighting) => this.own.filter((pass) => isExact(pass, leak)),
      ...[hasSameTest, isLent].flatMap((fitsTest) => [
        (leak: Sighting) => this.#fitting(this.own, leak, fitsTest, [hasSameLine]),
        (leak: Sighting) => this.#followed(this.own, leak, fitsTest),
        (leak: Sighting) => this.#followed(this.inherited, leak, fitsTest),
      ]),
    ];
    const claims = leaks.map((leak) => ({ leak, taken: [] as Pass[] }));
    for (const round of rounds)
      for (const { leak, taken } of claims.filter(({ leak, taken }) => taken.length < leak.count))
        for (const pass of round(leak))
          for (; pass.left > 0 && taken.length < leak.count; pass.left -= 1) taken.push(pass);
    return claims.map(({ taken }) => taken);
  }

  #fitting(passes: Pass[], leak: Sighting, fitsTest: Fit, lineFits: Fit[]): Pass[] {
    const ofTest = passes.filter((pass) => pass.entry.kind === leak.kind && fitsTest(pass, leak));
    return lineFits.flatMap((fits) => ofTest.filter((pass) => fits(pass, leak)));
  }

  /** Those that may have other words than the leak. A spent pass is still a rival: it must not make room for another. */
  #followed(passes: Pass[], leak: Sighting, fitsTest: Fit): Pass[] {
    const isMoved: Fit = (pass) => pass.masked.source !== leak.source && this.moves.isLineMoved(pass.masked, leak);
    const fitting = this.#fitting(passes, leak, fitsTest, [hasSameLine, isMoved, namesItsPackage, namesItsHelper]);
    const ofOneFile = narrow(fitting, ({ file }) => file, this.file);
    const moved = ofOneFile.filter((pass) => isMoved(pass, leak));
    const ofOneSource = narrow(moved, ({ entry }) => entry.source!, leak.source ?? '');
    return ofOneFile.filter((pass) => !moved.includes(pass) || ofOneSource.includes(pass));
  }
}
