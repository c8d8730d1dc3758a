// What becomes of each candidate of a file once it has settled, whichever detector it comes from:
// classify → describe → match the baseline, which goes by the described line → unblock → report.
import type { Finding } from '../core/finding.js';
import type { Settings } from '../core/options.js';
import { isEntry, type Candidate, type Entry } from '../core/scope.js';
import { timed } from '../host/costs.js';
import { withOneMask } from '../host/secrets/mask.js';
import { copyOf } from '../host/stacks/site-copies.js';
import { judge, markKnown, toFindings } from '../judge/judge.js';
import type { FileBaseline } from '../baseline/file-baseline.js';
import type { FileRelease } from '../release/file-release.js';
import type { FileReport } from '../output/file-report.js';

const asFindings = <T>(work: () => T): T => withOneMask(timed('findings', work));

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
    const findings = asFindings(() => judge(candidates, this.preferences.settings, this.baseline?.match));
    this.#tell(findings, judged);
  }

  /** The first half of `conclude`, for leaks that may be gone before they are certain. A weak one's stack is copied,
   * since it would hold the target, and goes with it. */
  describe(leaks: Entry[]): Finding[] {
    const findings = asFindings(() => judge(leaks, this.preferences.settings));
    const isWeak = ({ candidate }: Finding): boolean => isEntry(candidate) && candidate.resource.isWeak === true;
    return findings.map((finding) =>
      isWeak(finding) ? { ...finding, origin: finding.origin.mapped(copyOf) } : finding,
    );
  }

  /** The second half. */
  concludeDescribed(leaks: Finding[]): void {
    const findings = leaks.filter(({ culprit }) => !culprit.isSuperseded);
    if (findings.length === 0) return;
    asFindings(() => markKnown(findings, this.baseline?.match));
    this.#tell(findings, []);
  }

  #tell(findings: Finding[], judged: Entry[]): void {
    for (const { culprit, candidate, status } of findings) {
      culprit.hasLeaked = true;
      if (status === 'known' && isEntry(candidate)) candidate.isKnown = true;
    }
    this.release.retire(judged);
    asFindings(() => this.report.tell(findings));
  }

  /** For what is dear to wait for or to explain. It uses up nothing of the baseline. */
  areKnown(candidates: Candidate[]): boolean {
    const { baseline } = this;
    return (
      baseline?.isListed === true &&
      asFindings(() => baseline.listsAll(toFindings(candidates, this.preferences.settings)))
    );
  }
}
