// The life of one test file. An adapter says when scopes begin and end, and hands the failures to its runner.
import { Leftovers } from '../cleanup/leftovers.js';
import { releasable } from '../cleanup/policy.js';
import { stopPollers } from '../cleanup/pollers.js';
import { release, releasesDone } from '../cleanup/release.js';
import { RetainedMemory } from '../heap/retained.js';
import type { Failure } from '../model/leak.js';
import { context } from '../ledger/context.js';
import { ledger } from '../ledger/ledger.js';
import { setStage } from '../ledger/owners.js';
import { runningTests } from '../ledger/running-tests.js';
import type { Entry } from '../ledger/entry.js';
import { Scope } from '../ledger/scope.js';
import { forgetExchanges } from '../ledger/shared-io.js';
import type { Surroundings } from '../ledger/surroundings.js';
import { levelOf, type Settings } from './parse-options.js';
import type { Preferences } from './preferences.js';
import { managedBy, removeManaged } from '../cleanup/temp-dirs.js';
import { announceSetUp, announceTest, sweep } from '../probes/toolkit/watch.js';
import { Journal, type Attempt, type TestFile } from '../report/records/journal.js';
import { toFinding, type Finding } from '../ledger/finding.js';
import { displayPath } from '../report/location.js';
import { toFailure } from '../report/message.js';
import { notePassingSecrets } from './passing-secrets.js';
import { nextTick, warn } from '../platform/unmocked.js';
import { isAllowed } from '../verdict/allowances.js';
import { withoutChains } from '../verdict/chains.js';
import { isBorrowed, isDueWithFile, isDueWithTest, lastTeardownAround } from '../verdict/due.js';
import { forgetGaps, gapsAtWork, watchedGaps, type Gap } from '../ledger/follow-ups.js';
import { entriesOf, findLeaked, forget, forgetClosed, leaveToLaterHooks } from '../verdict/judge.js';
import { descriptorsInside, isOpenInside } from '../verdict/temp-dirs.js';

/** Closing a resource can make its users open another. */
const CLOSING_ROUNDS = 3;
/** About the most that the detector keeps for one open resource, mostly its stack. That is not the test's memory. */
const BYTES_PER_ENTRY = 16 * 1024;

/** What a verdict needs from the runner for a test. */
export interface Subject extends Attempt {
  /** May be called after the test has ended. */
  fail(failure: Failure): void;
  /** Drops what the runner itself keeps of the test's data. Called before memory is measured in earnest. */
  letGo?(): void;
}

export interface Runner {
  file: TestFile;
  /** Fails the file as a whole. */
  fail(failure: Failure): void;
  collectingSuite(): Scope | undefined;
  /** Changes whenever the runner loads a module in a way that the engine cannot see. */
  modulesLoaded?(): number;
  surroundings?: Surroundings;
}

/** A test that skipped itself or was expected to fail keeps that result, whatever it left. */
export type Outcome = 'passed' | 'failed' | 'skipped' | 'expected to fail';

interface TestRecord {
  subject: Subject;
  isExempt: boolean;
  /** A retry has replaced this attempt. */
  isSuperseded: boolean;
  hasLeaked: boolean;
  /** Reported by an explicit check, and to be taken back when the test ends. */
  loans: Entry[];
}

export class FileRun {
  readonly scope = new Scope('file');
  readonly #tests = new WeakMap<Scope, TestRecord>();
  /** Suites in which a test began. The others were skipped, and so were their `afterAll` hooks. */
  readonly #suitesThatRan = new WeakSet<Scope>();
  /** Per suite, the tests that wait for its teardown. */
  readonly #waiting = new Map<Scope, Scope[]>();
  readonly #leftovers = new Leftovers();
  readonly #memory: RetainedMemory;
  readonly #journal: Journal;
  #testsOverlapped = false;
  #suiteCodeRan = true;

  constructor(
    private readonly preferences: Preferences,
    private readonly runner: Runner,
  ) {
    this.#journal = new Journal(runner.file, preferences);
    this.#memory = new RetainedMemory(() => runner.modulesLoaded?.() ?? 0);
    this.scope.allowances.push(...preferences.allowances);
    setStage({
      file: this.scope,
      path: runner.file.path,
      surroundings: runner.surroundings,
      collectingSuite: () => runner.collectingSuite(),
    });
    sweep(undefined);
  }

  get #settings(): Settings {
    return this.preferences.settings;
  }

  get #watchesMemory(): boolean {
    return levelOf('heap', this.#settings) !== 'off';
  }

  /** Tells that hooks other than a test's own are about to run. */
  beginSuite(): void {
    this.#suiteCodeRan = true;
  }

  beginTest(suite: Scope, subject: Subject): Scope {
    const test = new Scope('test', suite);
    this.#tests.set(test, { subject, isExempt: false, isSuperseded: false, hasLeaked: false, loans: [] });
    if (!this.#suitesThatRan.has(suite)) for (const scope of suite.lineage()) this.#suitesThatRan.add(scope);

    this.#testsOverlapped = runningTests.size > 0;
    if (!this.#testsOverlapped) {
      if (this.#suiteCodeRan) sweep(this.scope);
      if (this.#suiteCodeRan) suite.lineage().forEach(notePassingSecrets);
      this.#suiteCodeRan = false;
      if (this.#watchesMemory) this.#memory.begin(this.#settings.heapLimit);
      context.restart();
    }
    runningTests.add(test);
    announceTest();
    return test;
  }

  /** Called after `beforeEach` hooks, ahead of the test's body. */
  endSetUp(): void {
    for (const test of runningTests) test.setUpsEnded += 1;
    announceSetUp();
  }

  /** Called when the test, its `afterEach` hooks and its fixtures are done. A clean test does not even cost a promise. */
  endTest(test: Scope, outcome: Outcome): Promise<void> | undefined {
    const record = this.#tests.get(test)!;
    record.isExempt = outcome === 'skipped' || outcome === 'expected to fail';
    sweep(this.#testsOverlapped ? this.scope : test);
    if (test.entries.size > 0) forgetClosed(test);
    const ownBytes = test.entries.size * BYTES_PER_ENTRY;
    if (test.entries.size + record.loans.length === 0) return this.#concludeTest(test, outcome, [], ownBytes);
    return this.#judgeTest(test).then((findings) => this.#concludeTest(test, outcome, findings, ownBytes));
  }

  #concludeTest(test: Scope, outcome: Outcome, findings: Finding[], ownBytes: number): Promise<void> | undefined {
    test.hasEnded = true;
    removeManaged(managedBy(test));
    runningTests.delete(test);
    if (runningTests.size === 0) context.restart();
    if (outcome !== 'skipped')
      this.#journal.noteEnd(this.#tests.get(test)!.subject, { hasFailed: outcome === 'failed' });
    this.#report(test, findings);
    const isSuspect =
      runningTests.size === 0 && this.#watchesMemory && this.#memory.end(this.#settings.heapLimit, ownBytes);
    // A failed test's error holds on to the values that it compared.
    return isSuspect && outcome === 'passed' ? this.#judgeMemory(test) : undefined;
  }

  /** The runner is about to try the test again, and only the last attempt counts. */
  supersede(attempt: Scope): void {
    const record = this.#tests.get(attempt)!;
    record.isSuperseded = true;
    this.#journal.strikeOut(record.subject);
  }

  /** Called after the suite's teardown. */
  async endSuite(suite: Scope): Promise<void> {
    this.#suiteCodeRan = true;
    const tests = this.#waiting.get(suite);
    this.#waiting.delete(suite);
    const directories = managedBy(suite);
    if (!tests && directories.length === 0) return;
    const listWaiting = (): Entry[] => entriesOf(tests ?? []).filter((entry) => !isDueWithFile(entry));
    await this.#judgeLate(
      () => [...new Set([...descriptorsInside(directories), ...listWaiting()])],
      (owner) => tests?.includes(owner) === true,
    );
    removeManaged(directories);
  }

  async end(): Promise<void> {
    await nextTick();
    sweep(this.scope);
    await this.#judgeLate(
      () => entriesOf(this.#owners()),
      ({ root }) => root === this.scope,
    );
    await this.abandon();
    this.#journal.write();
  }

  /** Ends the file with no verdict, and closes what it leaves, so that the runner can exit. */
  async abandon(): Promise<void> {
    const listEntries = (): Entry[] => entriesOf(this.#owners());
    for (let round = 0; round < CLOSING_ROUNDS; round += 1) {
      this.#retire(listEntries());
      if (!(await this.#leftovers.close(this.#settings))) break;
      await stopPollers(this.scope, listEntries, this.#settings);
    }
    this.discard();
  }

  /** Lets go of everything that leads into the file's sandbox. */
  discard(): void {
    if (this.scope.hasEnded) return;
    this.scope.hasEnded = true;
    forget(entriesOf(this.#owners()));
    removeManaged(managedBy(this.scope));
    forgetExchanges();
    forgetGaps();
    setStage(undefined);
  }

  /** Takes over entries that an explicit check has reported, so that they fail nothing a second time. */
  adopt(entries: Entry[]): void {
    for (const entry of releasable(entries, this.#settings)) {
      const record = this.#tests.get(entry.owner.test ?? this.scope);
      if (!record) continue;
      record.hasLeaked = true;
      if (isBorrowed(entry)) record.loans.push(entry);
    }
    this.#retire(entries);
  }

  #owners(): Scope[] {
    return ledger.owners().filter(({ root }) => root === this.scope);
  }

  async #judgeTest(test: Scope): Promise<Finding[]> {
    // A request gets its socket a tick after the call.
    await nextTick();
    test.hasEnded = true;
    const settings = this.#settings;
    const teardown = settings.strict ? undefined : lastTeardownAround(test);
    const rule = { isTeardownToCome: teardown !== undefined, strict: settings.strict };
    const directories = managedBy(test);
    const listDue = (): Entry[] =>
      entriesOf([test]).filter((entry) => isDueWithTest(entry, rule) || isOpenInside(entry, directories));

    let leaked = await findLeaked(listDue, settings, () => (teardown ? [] : watchedGaps(test)));
    if (teardown) leaked = await withoutChains(leaked, test, settings.waits);
    const findings = this.#newFindings(test, leaked);
    this.#retire(teardown ? leaked.filter((entry) => test.entries.has(entry)) : listDue());
    release(this.#tests.get(test)!.loans.splice(0));
    await releasesDone(settings);
    await leaveToLaterHooks(test, settings);

    forgetClosed(test);
    if (teardown && test.entries.size > 0) {
      const tests = this.#waiting.get(teardown) ?? [];
      this.#waiting.set(teardown, tests);
      tests.push(test);
    }
    return findings;
  }

  async #judgeLate(listEntries: () => Entry[], isJudged: (owner: Scope) => boolean): Promise<void> {
    const listDue = (): Entry[] => listEntries().filter((entry) => this.#isAnsweredFor(entry));
    const listGaps = (): Gap[] =>
      gapsAtWork((owner) => isJudged(owner) && this.#isAnsweredFor({ owner, isLate: true }));
    const leakedByCulprit = new Map<Scope, Entry[]>();
    for (const entry of await findLeaked(listDue, this.#settings, listGaps)) {
      const culprit = entry.owner.test ?? this.scope;
      if (!leakedByCulprit.has(culprit)) leakedByCulprit.set(culprit, []);
      leakedByCulprit.get(culprit)!.push(entry);
    }
    const verdicts = [...leakedByCulprit].map(([culprit, leaked]) => ({
      culprit,
      findings: this.#newFindings(culprit, leaked),
    }));
    this.#retire(listEntries());
    for (const { culprit, findings } of verdicts) this.#report(culprit, findings);
  }

  /** Sets aside the leaks that the baseline lists, and describes the others. */
  #newFindings(culprit: Scope, leaked: Entry[]): Finding[] {
    if (leaked.length === 0) return [];
    const record = this.#tests.get(culprit);
    if (record) record.hasLeaked = true;
    const findings = leaked.map(toFinding);
    const known = new Set(this.#journal.claimKnown(record?.subject, findings));
    const tolerated = leaked.filter((_entry, index) => known.has(findings[index]!));
    this.#leftovers.tolerate(tolerated, this.#settings);
    return findings.filter((finding) => !known.has(finding));
  }

  #isAnsweredFor({ owner, isLate }: Pick<Entry, 'owner' | 'isLate'>): boolean {
    const record = this.#tests.get(owner);
    if (!record) return owner.kind === 'check' || this.#suitesThatRan.has(owner);
    // One leak, one failure: what a reported interval goes on to open is no new finding.
    return !record.isSuperseded && !(isLate && record.hasLeaked);
  }

  async #judgeMemory(test: Scope): Promise<void> {
    const finding = await this.#memory.findExcess(this.#settings.heapLimit, () =>
      this.#tests.get(test)!.subject.letGo?.(),
    );
    const culprit = this.#testsOverlapped ? this.scope : test;
    if (!finding || isAllowed(test, () => finding)) return;
    if (this.#journal.claimKnown(this.#tests.get(culprit)?.subject, [finding]).length > 0) return;
    const explained = await this.#memory.explain(finding, this.#settings.explainHeap);
    if (explained) this.#report(culprit, [explained]);
  }

  #retire(entries: Entry[]): void {
    this.#leftovers.retire(entries, this.#settings);
  }

  #report(culprit: Scope, findings: Finding[]): void {
    if (findings.length === 0) return;
    const record = this.#tests.get(culprit);
    const subject = record?.subject;
    const noun = record ? 'this test' : 'this file';
    const fails = ({ kind }: Finding): boolean => !record?.isExempt && levelOf(kind, this.#settings) === 'fail';
    const failing = findings.filter(fails);
    const warnings = findings.filter((finding) => !fails(finding));
    if (record) record.hasLeaked = true;
    this.#journal.noteFindings(subject, failing, 'failed');
    this.#journal.noteFindings(subject, warnings, 'warned');
    if (warnings.length > 0 && !this.preferences.isQuiet) {
      // The runner does not place a warning.
      const place = displayPath(this.runner.file.path) + (subject ? ` > ${subject.title()}` : '');
      warn(`${place}: ${toFailure(noun, warnings).message}`);
    }
    if (failing.length > 0) (subject ?? this.runner).fail(toFailure(noun, failing));
  }
}
