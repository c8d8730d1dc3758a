// The life of one test file. An adapter says when scopes begin and end, and each verdict goes on to cleanup and report.
import type { Remark } from '../core/leak.js';
import type { Options } from '../core/options.js';
import type { Realm } from '../host/realms/realm.js';
import { nextTick } from '../host/built-ins/unmocked.js';
import type { Mocks } from '../core/changes.js';
import type { Finding } from '../core/finding.js';
import type { RunningFile } from '../host/async/ownership.js';
import { Scope, type Entry } from '../core/scope.js';
import type { Sandbox } from '../detectors/memory/sandboxes/sandbox.js';
import { advise } from '../judge/advice.js';
import { isAllowed } from '../judge/allowances.js';
import { FileVerdicts, type Verdict } from '../judge/file-verdicts.js';
import { levelOf } from '../judge/level.js';
import { findUnreferencedPiles } from '../judge/unreferenced-piles.js';
import { UnfinishedWork } from '../judge/unfinished-work.js';
import { FileCleanup } from '../release/file-cleanup.js';
import { FileReport, type Outcome, type ReportedFile, type ReportedTest } from '../output/file-report.js';
import { FileMemory } from './file-memory.js';
import { FileState, type StatefulFile } from './file-state.js';
import type { Layers } from './layers.js';
import { notePassingSecrets } from './passing-secrets.js';
import type { Preferences } from './preferences.js';
import { takeReadings } from './readings.js';

/** About the most that the detector keeps for one open resource, mostly its stack. That is not the test's memory. */
const BYTES_PER_ENTRY = 16 * 1024;

export interface RunnersTest extends ReportedTest {
  /** Drops what the runner itself keeps of the test's data. Called before memory is measured in earnest. */
  dropData?(): void;
}

export interface Runner
  extends ReportedFile, StatefulFile, Pick<RunningFile, 'surroundings' | 'collectingSuite' | 'modulesLoaded'> {
  /** Those of the entry for the whole run. */
  options?: Options | undefined;
  /** The file's global object, where each file gets a new one that should be collected after it. */
  sandbox?: Realm;
  mocks?: Mocks;
}

const innermostSetUpOf = (scope: Scope): Scope | undefined =>
  scope.hasSetUp ? scope : scope.parent && innermostSetUpOf(scope.parent);

export class FileRun {
  readonly #verdicts: FileVerdicts;
  readonly #cleanup: FileCleanup;
  readonly #report: FileReport;
  readonly #memory: FileMemory;
  readonly #state: FileState;
  readonly #work: UnfinishedWork;
  readonly #sandbox: Sandbox | undefined;
  readonly #tests = new WeakMap<Scope, RunnersTest>();
  #testsOverlapped = false;
  #suiteCodeRan = true;

  constructor(
    private readonly layers: Layers,
    private readonly preferences: Preferences,
    runner: Runner,
    readonly scope = new Scope('file'),
  ) {
    const { ledger, detectors, memory, sandboxes, cleanup, baselines, notes } = layers;
    this.#verdicts = new FileVerdicts(ledger, this.scope, preferences, (entries) => this.#areKnown(entries));
    this.#cleanup = new FileCleanup(ledger, cleanup, preferences, (entries) =>
      this.#tell(this.#verdicts.judgeBlocker(entries)),
    );
    this.#report = new FileReport(runner, preferences, baselines, notes);
    this.#sandbox = runner.sandbox && sandboxes.begin(runner.sandbox);
    this.#memory = new FileMemory(memory, preferences, this.#verdicts, this.#report);
    this.#state = new FileState(layers, preferences, this.#report, runner);
    this.#work = new UnfinishedWork(ledger, this.scope);
    this.scope.allowances.push(...preferences.allowances);
    const { file, surroundings, collectingSuite, modulesLoaded } = runner;
    const noteLate = (entry: Entry): void => this.#cleanup.blockers.watch([entry]);
    ledger.ownership.setFile({
      scope: this.scope,
      path: file.path,
      surroundings,
      collectingSuite,
      modulesLoaded,
      noteLate,
    });
    detectors.tell('sweep', undefined);
    if (runner.mocks) detectors.tell('mocks', runner.mocks);
  }

  /** Tells that hooks other than a test's own are about to run. */
  beginSuite(): void {
    this.#suiteCodeRan = true;
  }

  beginTest(suite: Scope, runnersTest: RunnersTest): Scope {
    const { ledger, detectors } = this.layers;
    const test = new Scope('test', suite);
    test.isSettingUp = innermostSetUpOf(suite) !== undefined;
    this.#tests.set(test, runnersTest);
    this.#verdicts.noteTest(test, suite);
    this.#report.noteTest(test, runnersTest);

    this.#testsOverlapped = ledger.tests.size > 0;
    if (!this.#testsOverlapped) {
      if (this.#suiteCodeRan) this.#acceptSuiteCode(suite);
      this.#state.beginTest(test);
      this.#memory.beginTest();
      ledger.context.restart();
    }
    ledger.tests.add(test);
    detectors.tell('testBegins', undefined);
    return test;
  }

  #acceptSuiteCode(suite: Scope): void {
    this.#suiteCodeRan = false;
    this.layers.detectors.tell('sweep', this.scope);
    this.#state.afterSuiteCode();
    suite.lineage().forEach(notePassingSecrets);
  }

  /** Called when the runner has restored the mocks that it is configured to, ahead of the user's hooks. */
  endRunnersSetUp(): void {
    const test = this.layers.ledger.tests.only;
    if (test && !this.#testsOverlapped) this.#state.afterRunnersSetUp(test);
  }

  /** Called after the `beforeEach` hooks of each suite that has some. */
  endSetUp(suite: Scope): void {
    const { ledger, detectors } = this.layers;
    for (const test of ledger.tests) if (innermostSetUpOf(test) === suite) test.isSettingUp = false;
    detectors.tell('setUpEnds', undefined);
    const test = ledger.tests.only;
    if (test && !this.#testsOverlapped) this.#state.afterSetUp(test, suite);
  }

  /** Called ahead of the test's `afterEach` hooks. */
  endBody(test: Scope): void {
    notePassingSecrets(test);
  }

  /** Called when the test, its `afterEach` hooks and its fixtures are done. A clean test does not even cost a promise. */
  endTest(test: Scope, outcome: Outcome): Promise<void> | undefined {
    this.layers.detectors.tell('sweep', this.#testsOverlapped ? this.scope : test);
    this.#work.forget();
    const met = this.#state.meet(test);
    const clues = outcome === 'failed' ? this.#state.describeClues(met) : undefined;
    if (clues) this.#tests.get(test)!.remark(clues);
    if (test.entries.size > 0) this.layers.ledger.forgetClosed(test);
    const ownBytes = test.entries.size * BYTES_PER_ENTRY;
    if (test.entries.size === 0 && !this.#cleanup.awaitsEndOf(test)) return this.#conclude(test, outcome, [], ownBytes);
    return this.#judgeTest(test).then((findings) => this.#conclude(test, outcome, findings, ownBytes));
  }

  /** What earlier tests have left, for a suite whose own hook has failed. */
  cluesFor(suite: Scope): Remark | undefined {
    return this.#state.describeClues(this.#state.meet(suite));
  }

  /** The runner is about to try the test again, and only the last attempt counts. */
  supersede(attempt: Scope): void {
    this.#verdicts.noteSuperseded(attempt);
    this.#report.noteSuperseded(attempt);
    this.#state.supersede(attempt);
  }

  /** Called after the suite's teardown. */
  async endSuite(suite: Scope): Promise<void> {
    this.#suiteCodeRan = true;
    this.#afterTeardown(suite);
    const directories = this.layers.ledger.tempDirs.within(suite);
    const verdict = this.#verdicts.judgeSuite(suite, directories);
    if (verdict) {
      this.#tell(await verdict);
      await this.layers.cleanup.done(this.preferences.settings.waits);
      this.layers.cleanup.deleteTempDirs(directories);
    }
    await this.#memory.endSuite(suite);
  }

  async end(): Promise<void> {
    await nextTick();
    const { ledger, detectors } = this.layers;
    this.#afterTeardown(this.scope);
    const work = this.#work.judge(this.preferences.settings);
    detectors.tell('sweep', this.scope);
    const verdict = await this.#verdicts.judgeFile();
    const piles = findUnreferencedPiles(ledger, this.scope, this.preferences.settings);
    this.#tell(verdict);
    for (const found of [work, piles]) this.#tellUntouched(found);
    if (this.#report.wants('state')) this.#tellUntouched(this.#state.judge());
    await this.#memory.endSuite(this.scope);
    await this.#cleanup.endFile(this.scope);
    await this.#judgeSandboxes();
    this.#report.tellDisabled(detectors.disabled);
    this.discard();
    ledger.context.unowned(() => this.#report.writeRecord());
  }

  /** Ends the file with no verdict, and closes what it leaves, so that the runner can exit. */
  async abandon(): Promise<void> {
    await this.#cleanup.endFile(this.scope);
    this.discard();
  }

  /** Drops everything that leads into the file's sandbox. */
  discard(): void {
    if (this.scope.hasEnded) return;
    this.scope.hasEnded = true;
    const { ledger, cleanup } = this.layers;
    this.#cleanup.blockers.stop();
    cleanup.deleteTempDirs(ledger.tempDirs.within(this.scope));
    ledger.endFile(this.scope);
  }

  /** Takes over entries that an explicit check has reported, so that they fail nothing a second time. */
  adopt(entries: Entry[]): void {
    for (const { owner } of this.#cleanup.retire(entries)) this.#verdicts.noteLeak(owner.test);
  }

  #afterTeardown(suite: Scope): void {
    if (suite.hasTeardown) this.#work.forget();
    this.#work.look();
    // A test of a concurrent suite may be in the middle of its changes.
    if (this.layers.ledger.tests.size === 0) this.#state.afterTeardown(suite);
  }

  async #judgeTest(test: Scope): Promise<Finding[]> {
    // A request gets its socket a tick after the call.
    await nextTick();
    test.hasEnded = true;
    this.#work.look();
    const findings = this.#carryOut(await this.#verdicts.judgeTest(test));
    await this.#cleanup.endTest(test);
    await this.#verdicts.postponeRest(test);
    return findings.get(test) ?? [];
  }

  #areKnown(entries: Entry[]): boolean {
    if (!this.#report.isInBaseline) return false;
    return [...this.#verdicts.byCulprit(entries)].every(([culprit, own]) =>
      this.#report.areKnown(culprit, advise(this.layers.ledger, own, this.preferences.settings)),
    );
  }

  /** Describes the leaks while they are still open, and hands them to cleanup. Gives those that the baseline lacks. */
  #carryOut({ leaked, listJudged }: Verdict): Map<Scope, Finding[]> {
    const newFindings = new Map<Scope, Finding[]>();
    for (const [culprit, entries] of leaked) {
      if (entries.length === 0) continue;
      this.#verdicts.noteLeak(culprit);
      const findings = advise(this.layers.ledger, entries, this.preferences.settings);
      const known = this.#report.claimKnown(culprit, findings);
      const knownEntries = entries.filter((_entry, index) => known.has(findings[index]!));
      for (const entry of knownEntries) entry.isKnown = true;
      this.#cleanup.retire(knownEntries);
      newFindings.set(
        culprit,
        findings.filter((finding) => !known.has(finding)),
      );
    }
    const judged = listJudged();
    this.#sandbox?.noteLeft(judged);
    this.#cleanup.retire(judged);
    return newFindings;
  }

  #tell(verdict: Verdict): void {
    for (const [culprit, findings] of this.#carryOut(verdict)) this.#report.tell(culprit, findings);
  }

  /** For findings that cleanup has no part in. */
  #tellUntouched(found: Map<Scope, Finding[]>): void {
    for (const [culprit, findings] of found) {
      if (culprit.kind === 'test' && this.#verdicts.isSuperseded(culprit)) continue;
      const known = this.#report.claimKnown(culprit, findings);
      this.#report.tell(
        culprit,
        findings.filter((finding) => !known.has(finding)),
      );
    }
  }

  #conclude(test: Scope, outcome: Outcome, findings: Finding[], ownBytes: number): Promise<void> | undefined {
    const { ledger, detectors, cleanup } = this.layers;
    test.hasEnded = true;
    cleanup.deleteTempDirs(ledger.tempDirs.within(test));
    ledger.tests.delete(test);
    const isLast = ledger.tests.size === 0;
    if (isLast) ledger.context.restart();
    if (isLast) this.#state.afterTest(this.#testsOverlapped ? this.scope : test);
    this.#report.noteEnd(test, outcome, () => takeReadings(detectors));
    this.#report.tell(test, findings);
    if (!isLast) return undefined;
    return this.#memory.endTest({
      test,
      culprit: this.#testsOverlapped ? this.scope : test,
      hasPassed: outcome === 'passed',
      detectorsBytes: ownBytes,
      dropRunnersData: () => this.#tests.get(test)!.dropData?.(),
    });
  }

  async #judgeSandboxes(): Promise<void> {
    const { settings } = this.preferences;
    const level = levelOf('sandbox', settings);
    if (!this.#sandbox || level === 'off') return;
    const findings = await this.layers.sandboxes.findKept(this.#sandbox, { ...settings, isThorough: level === 'fail' });
    this.#report.tell(
      this.scope,
      findings.filter((finding) => !isAllowed(this.scope, () => finding)),
    );
  }
}
