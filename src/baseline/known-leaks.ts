// What the baseline still allows one test file.
import type { Group } from '../judge/wording/groups.js';
import { fingerprintOf, helpersFingerprintOf } from './baseline.js';
import { describeGroup } from './describe-group.js';
import type { Moves } from './moves.js';
import { describeNearMatch } from './near-match.js';
import { entriesFor, Passes, type Pass, type Sighting, type Titles } from './passes.js';
import { wasTried } from './tried.js';

export class KnownLeaks {
  /** Whether the baseline has the file's present name. */
  readonly isListed: boolean;
  /** Made for the first leak, so that a file with none masks nothing and looks for no move. */
  #passes: Passes | undefined;

  constructor(
    private readonly moves: Moves,
    private readonly file: string,
    private readonly project: string | undefined,
  ) {
    this.isListed = moves.baseline.has(file);
  }

  /** For each group, a pass for as many of its leaks as are known. */
  claim(test: string | null, groups: Group[], listTitles: () => Titles): Pass[][] {
    this.#passes ??= new Passes(this.moves, this.file, this.project, listTitles);
    return this.#passes.claim(groups.map((group) => this.#toSighting(test, group)));
  }

  /** Takes no pass, and counts none of another test's, which that test may yet need. */
  listsAll(test: string | null, groups: Group[], listTitles: () => Titles): boolean {
    this.#passes ??= new Passes(this.moves, this.file, this.project, listTitles);
    const claims = this.#passes.claim(groups.map((group) => ({ ...this.#toSighting(test, group), mayBorrow: false })));
    for (const pass of claims.flat()) pass.left += 1;
    return groups.every(({ leak }, index) => claims[index]!.length === leak.count);
  }

  /** For each group that `claim` has turned down and that has an entry near it, the lines that tell of this. */
  describeNearMatches(test: string | null, groups: Group[]): string[][] {
    const passes = this.#passes;
    if (!passes) return [];
    return groups
      .map((group) => describeNearMatch(passes, this.#toSighting(test, group)))
      .filter(({ length }) => length);
  }

  /** How many entries list more leaks than the file has had. Those of a former name may be another file's by now. */
  countFixed(untried: string[]): number {
    const unused =
      this.#passes?.own.filter(({ left }) => left > 0).map(({ entry }) => entry) ??
      entriesFor(this.moves.baseline, this.file, this.project);
    return unused.filter(({ test }) => wasTried(test, untried)).length;
  }

  #toSighting(test: string | null, group: Group): Sighting {
    const described = describeGroup(group, this.moves.root);
    return {
      ...fingerprintOf(described),
      helper: helpersFingerprintOf(described),
      test,
      count: group.leak.count,
      goesThrough: (name) => group.findings.some(({ origin }) => origin.packages.includes(name)),
      mayBorrow: true,
    };
  }
}
