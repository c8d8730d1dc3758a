// The life of one test file. An adapter says when scopes begin and end, and what is due then goes down the pipeline.
import { explainDisabled, type Disabled } from '../core/disabled.js';
import { hasTrait, type Kind } from '../core/kinds.js';
import type { Failure } from '../core/leak.js';
import type { KindLevel, Options } from '../core/options.js';
import { isClosed, Scope, type Candidate, type Entry } from '../core/scope.js';
import type { Outcome, TestFile } from '../core/test-file.js';
import { context, runningTests } from '../host/async/context.js';
import { followUps } from '../host/async/follow-ups.js';
import { ownership, type RunningFile } from '../host/async/ownership.js';
import { sharedIo } from '../host/async/shared-io.js';
import { workInFlight } from '../host/async/work-in-flight.js';
import { nextTick, warn } from '../host/built-ins/unmocked.js';
import { takeCosts, timed } from '../host/costs.js';
import type { Realm } from '../host/realms/realm.js';
import { readEnvironment } from '../host/secrets/known.js';
import { maskText } from '../host/secrets/mask.js';
import type { ScopesChildren } from '../detectors/children/launches.js';
import type { Sandbox } from '../detectors/memory/sandboxes/sandbox.js';
import { findUnreferencedPiles } from '../detectors/piles/unreferenced-piles.js';
import { FileState } from '../detectors/state/file-state.js';
import type { Mocks } from '../detectors/toolkit/changes.js';
import { UnfinishedWork } from '../detectors/work/unfinished-work.js';
import { levelOfKind } from '../judge/judge.js';
import { FileVerdicts, judgeBlocker, type Verdict } from '../judge/settling/file-verdicts.js';
import { Repeats } from '../judge/settling/repeats.js';
import type { Baselines } from '../baseline/baselines.js';
import { FileBaseline } from '../baseline/file-baseline.js';
import type { KnownLeaks } from '../baseline/known-leaks.js';
import { FileRelease } from '../release/file-release.js';
import { FileReport } from '../output/file-report.js';
import { Journal } from '../output/records/journal.js';
import { StoredTitles } from '../output/records/titles.js';
import type { Faults } from './failures/faults.js';
import { FileClues } from './file-clues.js';
import { FileMemory } from './file-memory.js';
import { FileTests, type RunnersTest } from './file-tests.js';
import { Pipeline } from './pipeline.js';
import { Postponed } from './postponed.js';
import type { Preferences } from './preferences.js';
import { takeReadings } from './readings.js';
import type { Services } from './services.js';

/** About the most that the detector keeps for one open resource, mostly its stack. That is not the test's memory. */
const BYTES_PER_ENTRY = 16 * 1024;

export interface Runner extends Pick<RunningFile, 'surroundings' | 'collectingSuite' | 'modulesLoaded'> {
  file: TestFile;
  /** Fails the file. */
  fail(failure: Failure): void;
  /** Those of the entry for the whole run. */
  options?: Options | undefined;
  /** The file's global object, where each file gets a new one that should be collected after it. */
  sandbox?: Realm;
  mocks?: Mocks;
  /** What the runner is configured to call before each test, such as `restoreAllMocks`. */
  restorers?: string[];
}

const innermostSetUpOf = (scope: Scope): Scope | undefined =>
  scope.hasSetUp ? scope : scope.parent && innermostSetUpOf(scope.parent);

/** A hook that restores the environment runs before the verdict, which would then not know the secret in a name. */
function notePassingSecrets({ entries }: Scope): void {
  for (const entry of entries) if (hasTrait(entry.kind, 'named') && !isClosed(entry)) return readEnvironment();
}

function findKnownLeaks(baselines: Baselines, file: TestFile, preferences: Preferences): KnownLeaks | undefined {
  try {
    return baselines.knownLeaksOf(file.path, file.project);
  } catch (error) {
    const { message } = error as Error;
    if (!preferences.isForcedToWarn) throw new Error(`leakproof: ${message}`, { cause: error });
    warn(message);
    return undefined;
  }
}

export class FileRun {
  readonly clues: FileClues;
  /** Only under `leakproof faults`. */
  failures: Faults | undefined;
  readonly #children: ScopesChildren;
  readonly #tests: FileTests;
  readonly #baseline: FileBaseline | undefined;
  readonly #journal: Journal;
  readonly #report: FileReport;
  readonly #release: FileRelease;
  readonly #pipeline: Pipeline;
  readonly #verdicts: FileVerdicts;
  readonly #postponed: Postponed;
  readonly #memory: FileMemory;
  readonly #state: FileState;
  readonly #work: UnfinishedWork;
  readonly #sandbox: Sandbox | undefined;
  #testsOverlapped = false;
  #suiteCodeRan = true;

  constructor(
    private readonly services: Services,
    private readonly preferences: Preferences,
    runner: Runner,
    readonly scope = new Scope('file'),
  ) {
    const { ledger, detectors, buffers, sandboxes, release, baselines, notes } = services;
    const { file, restorers, surroundings, collectingSuite, modulesLoaded } = runner;
    const tests = (this.#tests = new FileTests(runner, preferences.faultsFolder !== undefined));
    const titles = new StoredTitles(file, tests.titleOf);
    const known = findKnownLeaks(baselines, file, preferences);
    const baseline = (this.#baseline = known && new FileBaseline(known, titles));
    this.#journal = new Journal(file, titles, preferences, baseline);
    this.#report = new FileReport(file, tests, this.#journal, preferences.isQuiet ? undefined : notes, baseline);
    this.#release = new FileRelease(ledger, scope, release, preferences, (entries) =>
      this.#conclude(judgeBlocker(entries)),
    );
    this.#pipeline = new Pipeline(preferences, baseline, this.#release, this.#report);

    this.#verdicts = new FileVerdicts(ledger, scope, preferences, new Repeats(services.causesThatRanOut), (entries) =>
      this.#pipeline.areKnown(entries),
    );
    this.#postponed = new Postponed(ledger, preferences, this.#pipeline);
    this.#sandbox = runner.sandbox && sandboxes.begin(runner.sandbox);
    this.#memory = new FileMemory(ledger, buffers, preferences, this.#pipeline);
    this.#work = new UnfinishedWork(detectors.parts);
    this.#state = new FileState({
      path: file.path,
      restorers,
      titleOf: tests.titleOf,
      look: (look) => detectors.tell('look', look),
      level: () => this.#levelOf('state'),
    });
    this.clues = new FileClues(services, preferences, this.#state, tests.titleOf);
    this.#children = detectors.launches.of(scope, preferences);

    scope.allowances.push(...preferences.allowances);
    ownership.setFile({ scope, path: file.path, surroundings, collectingSuite, modulesLoaded });
    detectors.tell('sweep', undefined);
    if (runner.mocks) detectors.tell('mocks', runner.mocks);
  }

  #levelOf(kind: Kind): KindLevel {
    return levelOfKind(kind, this.preferences.settings);
  }

  /** Tells that hooks other than a test's own are about to run. */
  beginSuite(): void {
    this.#suiteCodeRan = true;
  }

  readonly beginTest = timed('each test', this.#beginTest.bind(this));

  #beginTest(suite: Scope, runnersTest: RunnersTest): Scope {
    const test = new Scope('test', suite);
    test.isSettingUp = innermostSetUpOf(suite) !== undefined;
    this.#tests.set(test, runnersTest);
    if (!suite.hasRun) for (const scope of suite.lineage()) scope.hasRun = true;

    this.#testsOverlapped = runningTests.size > 0;
    if (!this.#testsOverlapped) {
      if (this.#suiteCodeRan) this.#acceptSuiteCode(suite);
      this.#state.beginTest(test);
      this.#memory.beginTest();
      context.restart();
    }
    runningTests.add(test);
    this.services.detectors.tell('testBegins', undefined);
    return test;
  }

  #acceptSuiteCode(suite: Scope): void {
    this.#suiteCodeRan = false;
    this.services.detectors.tell('sweep', this.scope);
    this.#state.afterSuiteCode();
    suite.lineage().forEach(notePassingSecrets);
  }

  /** Called when the runner has restored the mocks that it is configured to, ahead of the user's hooks. */
  endRunnersSetUp(): void {
    const test = runningTests.only;
    if (test && !this.#testsOverlapped) this.#state.afterRunnersSetUp(test);
  }

  /** Called after the `beforeEach` hooks of each suite that has some. */
  endSetUp(suite: Scope): void {
    for (const test of runningTests) if (innermostSetUpOf(test) === suite) test.isSettingUp = false;
    this.services.detectors.tell('setUpEnds', undefined);
    const test = runningTests.only;
    if (test && !this.#testsOverlapped) this.#state.afterSetUp(test, suite);
  }

  /** Called ahead of the test's `afterEach` hooks, which may stop a child that has yet to give its word. */
  endBody(test: Scope): Promise<void> | undefined {
    notePassingSecrets(test);
    return this.#children.collect();
  }

  /** Called when the test, its `afterEach` hooks and its fixtures are done. A clean test does not even cost a promise. */
  endTest(test: Scope, outcome: Outcome): Promise<void> | undefined {
    const collecting = this.#children.collect();
    const end = timed('each test', () => this.#endTest(test, outcome));
    return collecting ? collecting.then(end) : end();
  }

  #endTest(test: Scope, outcome: Outcome): Promise<void> | undefined {
    this.failures?.endTest();
    test.keepsItsResult = outcome === 'skipped' || outcome === 'expected to fail';
    this.services.detectors.tell('sweep', this.#testsOverlapped ? this.scope : test);
    this.#work.forget();
    this.#state.meet(test);
    if (outcome === 'failed') this.#tests.get(test)!.remark(this.clues.list(test));
    if (test.entries.size > 0) this.services.ledger.forgetClosed(test);
    const ownBytes = test.entries.size * BYTES_PER_ENTRY;
    if (test.entries.size === 0 && !this.#release.awaitsEndOf(test)) return this.#afterVerdict(test, outcome, ownBytes);
    return this.#judgeTest(test).then(() => this.#afterVerdict(test, outcome, ownBytes));
  }

  /** The runner is about to try the test again, and only the last attempt counts. */
  supersede(attempt: Scope): void {
    attempt.isSuperseded = true;
    this.#baseline?.giveBack(attempt);
    this.#journal.strikeOut(attempt);
    this.#state.supersede(attempt);
  }

  /** Called after the suite's teardown. */
  async endSuite(suite: Scope): Promise<void> {
    const { detectors, release } = this.services;
    this.#suiteCodeRan = true;
    this.#afterTeardown(suite);
    const directories = detectors.tempDirs.within(suite);
    const verdict = this.#verdicts.judgeSuite(suite, directories);
    if (verdict) {
      this.#conclude(await verdict);
      await release.done(this.preferences.settings.waits);
      detectors.tempDirs.remove(directories);
    }
    await this.#memory.endSuite(suite);
  }

  async end(): Promise<void> {
    const { scope } = this;
    const { detectors, release, exitHolders } = this.services;
    const open = await this.#judgeFile();
    // A collection that the heap needs also shows which listeners are on garbage.
    await this.#memory.weighHeap();
    await this.#postponed.endFile();
    await this.#memory.endFile(scope, detectors.hasSeenMocks);
    await this.#release.endFile();
    exitHolders.prune();
    // A worker is ended by its runner.
    if (release.isToldOfEnd || scope.kind === 'run') exitHolders.keep(open);
    this.#pipeline.conclude(await this.#findKeptSandboxes());
    const disabled = detectors.disabled.map((each) => ({ ...each, fails: this.#failFor(each) }));
    const unwatchedChildren = this.#children.listUnwatched();
    this.discard();
    context.unowned(() =>
      this.#journal.write({
        disabled: disabled.length > 0 ? disabled : undefined,
        unwatchedChildren,
        costs: takeCosts(),
      }),
    );
  }

  /** Ends the file with no verdict, and closes what it leaves, so that the runner can exit. */
  async abandon(): Promise<void> {
    await this.#release.endFile();
    this.discard();
  }

  /** Drops everything that leads into the file's sandbox. */
  discard(): void {
    if (this.scope.hasEnded) return;
    this.scope.hasEnded = true;
    const { ledger, detectors } = this.services;
    this.#release.blockers.stop();
    this.#memory.stop();
    detectors.tempDirs.remove(detectors.tempDirs.within(this.scope));
    ledger.endFile(this.scope);
    sharedIo.forgetExchanges();
    followUps.forgetAll();
    workInFlight.forgetStarts();
    ownership.setFile(undefined);
  }

  /** Takes over entries that an explicit check has reported, so that they fail nothing a second time. */
  adopt(entries: Entry[]): void {
    for (const { owner } of this.#release.retire(entries)) if (owner.test) owner.test.hasLeaked = true;
  }

  #afterTeardown(suite: Scope): void {
    if (suite.hasTeardown) this.#work.forget();
    this.#work.look();
    // A test of a concurrent suite may be in the middle of its changes.
    if (runningTests.size === 0) this.#state.afterTeardown(suite);
  }

  /** Gives what is still open. Nothing that has closed may be held when the collections come. */
  async #judgeFile(): Promise<Entry[]> {
    await nextTick();
    const { scope } = this;
    const { ledger, detectors } = this.services;
    this.#afterTeardown(scope);
    const work = scope.kind === 'file' ? this.#work.list(scope, ledger.mayBeOpen(scope)) : [];
    detectors.tell('sweep', scope);
    await this.#children.collect();
    await this.#postponed.endWaits();
    const verdict = await this.#verdicts.judgeFile();
    this.failures?.endFile();
    const open = ledger.mayBeOpen(scope);
    const piles = findUnreferencedPiles(open, detectors.parts);
    this.#conclude(verdict);
    // Finding the line of an assignment is dear, and as a note it is only ever recorded.
    const isStateWanted = this.#levelOf('state') !== 'note' || this.preferences.settings.reportDir !== undefined;
    for (const found of [work, piles, isStateWanted ? this.#state.listLeft() : []]) this.#pipeline.conclude(found);
    return open.filter((entry) => !entry.resource.isWeak && !isClosed(entry));
  }

  async #judgeTest(test: Scope): Promise<void> {
    // A request gets its socket a tick after the call.
    await nextTick();
    test.hasEnded = true;
    this.#work.look();
    this.#conclude(await this.#verdicts.judgeTest(test, this.services.detectors.tempDirs.within(test)));
    await this.#release.endTest(test);
    await this.#verdicts.postponeRest(test);
  }

  #conclude(verdict: Verdict): void {
    this.#sandbox?.noteLeft(verdict.judged);
    this.#pipeline.conclude(this.#postponed.sift(verdict), verdict.judged);
  }

  #afterVerdict(test: Scope, outcome: Outcome, detectorsBytes: number): Promise<void> | undefined {
    const { detectors } = this.services;
    test.hasEnded = true;
    detectors.tempDirs.remove(detectors.tempDirs.within(test));
    runningTests.delete(test);
    if (outcome !== 'skipped') this.#journal.noteEnd(test, outcome === 'failed', () => takeReadings(detectors));
    if (runningTests.size > 0) return undefined;

    const culprit = this.#testsOverlapped ? this.scope : test;
    context.restart();
    this.#state.afterTest(culprit);
    const dropRunnersData = (): void => this.#tests.get(test)!.dropData?.();
    return this.#memory.endTest({ test, culprit, hasPassed: outcome === 'passed', detectorsBytes, dropRunnersData });
  }

  async #findKeptSandboxes(): Promise<Candidate[]> {
    const level = this.#levelOf('sandbox');
    if (!this.#sandbox || level === 'off') return [];
    const search = { ...this.preferences.settings, isThorough: level === 'fail' };
    return (await this.services.sandboxes.findKept(this.#sandbox, search)).map((kept) => ({
      ...kept,
      owner: this.scope,
    }));
  }

  /** A green run means that it looked. Tells whether this file has failed for the detector. */
  #failFor(disabled: Disabled): boolean {
    const { failedFor } = this.services;
    if (this.#levelOf(disabled.kind) !== 'fail' || failedFor.has(disabled)) return false;
    failedFor.add(disabled);
    const message = maskText(explainDisabled(disabled));
    this.#tests.fail(this.scope, { name: 'LeakError', message, stack: `LeakError: ${message}`, leaks: [] });
    return true;
  }
}
