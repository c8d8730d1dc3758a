// What goes beside the failure of a test or a hook: what it was waiting for, and what earlier tests have left.
import type { Finding } from '../core/finding.js';
import type { Remark } from '../core/leak.js';
import type { Settings } from '../core/options.js';
import type { Candidate, Scope } from '../core/scope.js';
import { waitUntil } from '../host/async/waiting.js';
import type { FileState } from '../detectors/state/file-state.js';
import type { TimeOut } from '../detectors/toolkit/hub.js';
import { isWatched, toFindings } from '../judge/judge.js';
import { findTolerated } from '../judge/settling/suspects.js';
import { toClues } from '../output/message.js';
import { describeWaits } from '../output/waits.js';
import type { Services } from './services.js';

export class FileClues {
  readonly #waits = new WeakMap<Scope, Remark>();

  constructor(
    private readonly services: Pick<Services, 'ledger' | 'detectors' | 'unfinished'>,
    private readonly preferences: { readonly settings: Settings },
    private readonly state: FileState,
    /** Undefined for the file. */
    private readonly titleOf: (culprit: Scope) => string | undefined,
  ) {}

  /** Called before any further hook runs, since that may release what was waited for. */
  async noteTimeOut(scope: Scope): Promise<void> {
    const { settings } = this.preferences;
    if (settings.mode === 'off' || this.#waits.has(scope)) return;
    const timeOut: TimeOut = { scope, open: this.services.ledger.mayBeOpen(scope.root), waits: [], questions: [] };
    this.services.detectors.tell('timedOut', timeOut);
    let isAnswered = false;
    void Promise.allSettled(timeOut.questions).then(() => (isAnswered = true));
    if (timeOut.questions.length > 0)
      await waitUntil(
        () => isAnswered,
        () => true,
        settings.waits,
      );
    if (timeOut.waits.length > 0) this.#waits.set(scope, describeWaits(timeOut.waits, scope, this.titleOf));
  }

  /** Jest fails each test of a suite whose `beforeAll` has timed out. */
  list(scope: Scope): Remark[] {
    const waits = scope.lineage().flatMap((each) => this.#waits.get(each) ?? []);
    const left = this.#listLeft(scope).map((finding) => {
      const title = this.titleOf(finding.culprit);
      return { ...finding, blame: `left by ${title === undefined ? 'one of several concurrent tests' : `"${title}"`}` };
    });
    const unfinished = this.services.unfinished.get(scope)?.();
    return [...(unfinished ? [unfinished] : []), ...waits, ...(left.length > 0 ? [toClues(left)] : [])];
  }

  #listLeft(scope: Scope): Finding[] {
    const { settings } = this.preferences;
    const clues: Candidate[] = this.state.listMet(scope);
    if (isWatched('state', settings)) this.services.detectors.tell('failed', { scope, clues });
    return toFindings([...clues, ...findTolerated(this.services.ledger.mayBeOpen(scope.root), settings)], settings);
  }
}
