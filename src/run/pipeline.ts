// What becomes of each candidate of a file once it has settled, whichever detector it comes from:
// classify → describe → match the baseline, which goes by the described line → unblock → report.
import type { Settings } from '../core/options.js';
import { isEntry, type Candidate, type Entry } from '../core/scope.js';
import { withOneMask } from '../host/secrets/mask.js';
import { judge, toFindings } from '../judge/judge.js';
import type { FileBaseline } from '../baseline/file-baseline.js';
import type { FileRelease } from '../release/file-release.js';
import type { FileReport } from '../output/file-report.js';

export class Pipeline {
  constructor(
    private readonly preferences: { readonly settings: Settings },
    private readonly baseline: FileBaseline | undefined,
    private readonly release: FileRelease,
    private readonly report: FileReport,
  ) {}

  /** `judged` are the entries that have had their verdict with this, leaked or not. */
  conclude(candidates: Candidate[], judged: Entry[] = []): void {
    if (candidates.length === 0) return void this.release.retire(judged);
    // A leak is described while it is still open.
    const findings = withOneMask(() => judge(candidates, this.preferences.settings, this.baseline?.match));
    for (const { culprit, candidate, status } of findings) {
      culprit.hasLeaked = true;
      if (status === 'known' && isEntry(candidate)) candidate.isKnown = true;
    }
    this.release.retire(judged);
    withOneMask(() => this.report.tell(findings));
  }

  /** For what is dear to wait for or to explain. It uses up nothing of the baseline. */
  areKnown(candidates: Candidate[]): boolean {
    const { baseline } = this;
    return (
      baseline?.isListed === true &&
      withOneMask(() => baseline.listsAll(toFindings(candidates, this.preferences.settings)))
    );
  }
}
