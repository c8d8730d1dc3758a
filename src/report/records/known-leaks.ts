// What the baseline still allows one test file.
import { groupBy } from '../../platform/group-by.js';
import { MASK } from '../../platform/secrets/mask.js';
import type { Group } from '../groups.js';
import { fingerprintKey, fingerprintOf, type BaselineEntry, type Fingerprint } from './baseline.js';
import { describeGroup } from './describe-group.js';
import { createEntryMask, isFingerprintMaskedFrom, isTitleOf } from './masked.js';
import { wasTried } from './tried.js';

/** An entry, with how many more leaks it lets through. */
export interface Pass {
  entry: BaselineEntry;
  left: number;
}

/** The passes that have one fingerprint, once it is masked as a new leak's is. */
interface Line {
  fingerprint: Fingerprint;
  passes: Pass[];
}

function linesOf(passes: Pass[]): Map<string, Line> {
  const maskEntry = createEntryMask();
  const masked = passes.map((pass) => ({ pass, fingerprint: maskEntry(pass.entry) }));
  const lines = new Map<string, Line>();
  for (const [key, alike] of groupBy(masked, ({ fingerprint }) => fingerprintKey(fingerprint)))
    lines.set(key, { fingerprint: alike[0]!.fingerprint, passes: alike.map(({ pass }) => pass) });
  return lines;
}

const isAmong = (stored: string, titles: Set<string>): boolean =>
  titles.has(stored) || (stored.includes(MASK) && [...titles].some((title) => isTitleOf(stored, title)));

export class KnownLeaks {
  readonly #passes: Pass[];
  /** Made for the first leak, so that a file with none masks nothing. */
  #lines: Map<string, Line> | undefined;

  constructor(
    private readonly root: string,
    entries: BaselineEntry[],
  ) {
    this.#passes = entries.map((entry) => ({ entry, left: entry.count }));
  }

  /**
   * Takes a pass for as many of the group's leaks as are known. Where the test's own run out, it takes those of a test
   * that does not run: that one has been renamed, or was filtered out and would have been the first to open it.
   */
  claim(test: string | null, group: Group, listTitlesToRun: () => Set<string>): Pass[] {
    const passes = this.#passesFor(fingerprintOf(describeGroup(group, this.root)));
    const usable = [
      ...passes.filter(({ entry }) => isTitleOf(entry.test, test)),
      ...passes.filter(({ entry }) => entry.test !== null && !isAmong(entry.test, listTitlesToRun())),
    ];
    const taken: Pass[] = [];
    for (const pass of usable)
      for (; pass.left > 0 && taken.length < group.leak.count; pass.left -= 1) taken.push(pass);
    return taken;
  }

  /** How many entries list more leaks than the file has had. */
  countMended(untried: string[]): number {
    return this.#passes.filter(({ entry, left }) => left > 0 && wasTried(entry.test, untried)).length;
  }

  /** Those with its very words first. The run that wrote an entry may have known more secrets than this one, or fewer. */
  #passesFor(found: Fingerprint): Pass[] {
    this.#lines ??= linesOf(this.#passes);
    const exact = this.#lines.get(fingerprintKey(found));
    const isMasked = found.code?.includes(MASK);
    const alike = [...this.#lines.values()].filter(
      ({ fingerprint }) =>
        (isMasked && isFingerprintMaskedFrom(found, fingerprint)) ||
        (fingerprint.code?.includes(MASK) && isFingerprintMaskedFrom(fingerprint, found)),
    );
    return [...new Set([exact, ...alike])].flatMap((line) => line?.passes ?? []);
  }
}
