// Has the detectors look at the state whenever other code takes over, so that each change is put down to who made it.
import type { Remark } from '../core/leak.js';
import type { Settings } from '../core/options.js';
import { groupBy } from '../core/group-by.js';
import type { Difference } from '../core/changes.js';
import type { Finding } from '../core/finding.js';
import { Origin } from '../host/stacks/origin.js';
import type { Scope } from '../core/scope.js';
import { WrittenLines } from '../detectors/state/written-lines.js';
import { advise } from '../judge/advice.js';
import { isAllowed } from '../judge/allowances.js';
import { LeftState, type Left } from '../judge/left-state.js';
import { levelOf } from '../judge/level.js';
import { findTolerated } from '../judge/tolerated.js';
import type { FileReport, ReportedFile } from '../output/file-report.js';
import type { Layers } from './layers.js';

export interface StatefulFile extends Pick<ReportedFile, 'file'> {
  /** What the runner is configured to call before each test, such as `restoreAllMocks`. */
  restorers?: string[];
}

export class FileState {
  readonly #left = new LeftState();
  #lines: WrittenLines | undefined;
  #hasLooked = false;
  #superseded: Scope | undefined;

  constructor(
    private readonly layers: Pick<Layers, 'ledger' | 'detectors'>,
    private readonly preferences: { readonly settings: Settings },
    private readonly report: FileReport,
    private readonly runner: StatefulFile,
  ) {}

  /** Ahead of a test that follows code of a suite's or of the file's. */
  afterSuiteCode(): void {
    this.#left.afterSuiteCode(this.#look(true));
  }

  supersede(attempt: Scope): void {
    this.#superseded = attempt;
  }

  beginTest(test: Scope): void {
    if (this.#superseded) this.#left.handOver(this.#superseded, test);
    this.#superseded = undefined;
  }

  /** The runner has only put things back, which needs no look where nothing is left. */
  afterRunnersSetUp(test: Scope): void {
    if (this.#left.isAnyInEffect) this.afterSetUp(test, test.root);
  }

  afterSetUp(test: Scope, suite: Scope): void {
    this.#left.afterTestCode(this.#look(false), test, suite);
  }

  /** Gives what earlier tests had left for a test that has ended, or for a suite whose hook has failed. */
  meet(scope: Scope): Left[] {
    return this.#left.isAnyInEffect ? this.#left.meet(scope) : [];
  }

  afterTest(culprit: Scope): void {
    this.#left.afterTestCode(this.#look(false), culprit);
  }

  afterTeardown(suite: Scope): void {
    if (this.#left.isAnyInEffect) this.#left.afterSuiteCode(this.#look(true), suite);
  }

  /** By culprit, for the end of the file. */
  judge(): Map<Scope, Finding[]> {
    const byCulprit = groupBy(
      this.#left.list((left) => this.#wouldBePutBack(left)),
      ({ culprit }) => culprit,
    );
    const findingsOf = (lefts: Left[]): Finding[] =>
      lefts.map((left) => this.#describe(left)).filter((finding) => !isAllowed(lefts[0]!.culprit, () => finding));
    return new Map(Array.from(byCulprit, ([culprit, lefts]) => [culprit, findingsOf(lefts)]));
  }

  /** What goes beside a failure: the state that was met, and the leaks that have failed nothing. */
  describeClues(met: Left[]): Remark | undefined {
    const { ledger } = this.layers;
    const { settings } = this.preferences;
    const tolerated = findTolerated(ledger, settings);
    return this.report.describeClues(
      met.map((left) => [left.culprit, this.#describe(left)]),
      advise(ledger, tolerated, settings).map((finding, index) => [tolerated[index]!.owner.test!, finding]),
    );
  }

  #describe({ change: { description, fix, call, writing }, culprit, setUpOf }: Left): Finding {
    const name = setUpOf ? undefined : this.report.titleOf(culprit)?.split(' > ').at(-1);
    this.#lines ??= new WrittenLines(this.runner.file.path, () => this.layers.ledger.projectCode.listFiles());
    const origin = call?.origin ?? (writing ? this.#lines.find(writing, name) : Origin.UNKNOWN);
    return { kind: 'state', description: setUpOf ? `${description} by a beforeEach hook` : description, fix, origin };
  }

  /** No hook runs after the last test to show what it would do, so a `beforeEach` gets the benefit of the doubt. */
  #wouldBePutBack({ change: { restorer, undoing }, culprit }: Left): boolean {
    if (restorer && this.runner.restorers?.includes(restorer)) return true;
    if (!culprit.lineage().some(({ hasSetUp }) => hasSetUp)) return false;
    const { projectCode } = this.layers.ledger;
    return projectCode.matches(undoing, projectCode.listCallsOf('beforeEach'));
  }

  #look(isMeant: boolean): Difference[] {
    if (levelOf('state', this.preferences.settings) === 'off') return [];
    // Without a first look there is nothing to compare with, as when a test turns the kind on.
    const look = { isMeant: isMeant || !this.#hasLooked, differences: [] };
    this.#hasLooked = true;
    this.layers.detectors.tell('look', look);
    return look.differences;
  }
}
