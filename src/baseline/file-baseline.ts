// Holds the findings of one test file against the baseline, as they come.
import type { Finding } from '../core/finding.js';
import { groupBy } from '../core/group-by.js';
import type { Scope } from '../core/scope.js';
import { toGroups } from '../judge/wording/groups.js';
import type { MatchBaseline } from '../judge/judge.js';
import type { KnownLeaks } from './known-leaks.js';
import type { Pass, Titles } from './passes.js';

/** As a record and the baseline spell them. */
export interface FileTitles {
  /** Null for the file. */
  of(culprit: Scope): string | null;
  list(): Titles;
}

export class FileBaseline {
  /** What each culprit has used up. */
  readonly #used = new Map<Scope, Pass[]>();

  constructor(
    private readonly known: KnownLeaks,
    private readonly titles: FileTitles,
  ) {}

  /** Uses up nothing. */
  listsAll(findings: Finding[]): boolean {
    return [...groupBy(findings, ({ culprit }) => culprit)].every(([culprit, own]) =>
      this.known.listsAll(this.titles.of(culprit), toGroups(own), () => this.titles.list()),
    );
  }

  readonly match: MatchBaseline = (culprit, findings) => {
    const groups = toGroups(findings);
    const claims = this.known.claim(this.titles.of(culprit), groups, () => this.titles.list());
    this.#used.set(culprit, [...(this.#used.get(culprit) ?? []), ...claims.flat()]);
    return groups.flatMap((group, index) => group.findings.slice(0, claims[index]!.length));
  };

  /** For an attempt that a retry replaces. */
  giveBack(attempt: Scope): void {
    for (const pass of this.#used.get(attempt)?.splice(0) ?? []) pass.left += 1;
  }

  describeNearMatches(culprit: Scope, findings: Finding[]): string[][] {
    return this.known.describeNearMatches(this.titles.of(culprit), toGroups(findings));
  }

  countFixed(untried: string[]): number {
    return this.known.countFixed(untried);
  }

  /** Whether the baseline has the file's present name. */
  get isListed(): boolean {
    return this.known.isListed;
  }
}
