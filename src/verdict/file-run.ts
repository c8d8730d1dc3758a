// The life of one test file. An adapter says when scopes begin and end, and hands the failures to its runner.
import { RetainedMemory } from '../heap/retained.js';
import type { Failure } from '../leak.js';
import { context } from '../ledger/context.js';
import { ledger } from '../ledger/ledger.js';
import { setStage } from '../ledger/ownership.js';
import { runningTests } from '../ledger/running-tests.js';
import type { Entry } from '../ledger/resource.js';
import { Scope } from '../ledger/scope.js';
import { forgetExchanges } from '../ledger/shared-io.js';
import { levelOf, type Settings } from '../options.js';
import type { Preferences } from '../preferences.js';
import { managedBy, removeManaged } from '../probes/temp/managed.js';
import { announceTest, sweep } from '../probes/watch.js';
import { toFinding, type Finding } from '../report/finding.js';
import { toFailure } from '../report/message.js';
import { nextTick, warn } from '../unmocked.js';
import { isAllowed } from './allowances.js';
import { withoutChains } from './chains.js';
import { isBorrowed, isDueWithTest, isLingering, lastTeardownAround } from './due.js';
import { entriesOf, findLeaked, forget, forgetClosed, releasable, release, releasesDone } from './judge.js';
import { Leftovers } from './leftovers.js';
import { descriptorsInside, isOpenInside } from './temp-dirs.js';

/** Closing a resource can make its users open another. */
const CLOSING_ROUNDS = 3;

/** What a verdict needs from the runner, for a test or for the file. */
export interface Subject {
  /** For warnings, which the runner does not place. */
  title(): string;
  /** May be called after the test has ended. */
  fail(failure: Failure): void;
  /** Drops what the runner itself keeps of the test's data. Called before memory is measured in earnest. */
  letGo?(): void;
}

export interface Runner extends Subject {
  collectingSuite(): Scope | undefined;
  /** Changes whenever the runner loads a module in a way that the engine cannot see. */
  modulesLoaded?(): number;
  /** Modules, and what they opened, are kept for the next file. */
  sharesModules?: boolean;
}

/** `exempt` is a test that skipped itself or was expected to fail: it keeps that result whatever it left. */
export type Outcome = 'passed' | 'failed' | 'exempt';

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
  #testsOverlapped = false;
  #suiteCodeRan = true;

  constructor(
    private readonly preferences: Preferences,
    private readonly runner: Runner,
  ) {
    this.#memory = new RetainedMemory(() => runner.modulesLoaded?.() ?? 0);
    this.scope.allowances.push(...preferences.allowances);
    setStage({ file: this.scope, collectingSuite: () => runner.collectingSuite() });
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
      this.#suiteCodeRan = false;
      if (this.#watchesMemory) this.#memory.begin(this.#settings.heapLimit);
      context.restart();
    }
    runningTests.add(test);
    announceTest();
    return test;
  }

  /** Called when the test, its `afterEach` hooks and its fixtures are done. A clean test does not even cost a promise. */
  endTest(test: Scope, outcome: Outcome): Promise<void> | undefined {
    const record = this.#tests.get(test)!;
    record.isExempt = outcome === 'exempt';
    sweep(this.#testsOverlapped ? this.scope : test);
    if (test.entries.size > 0) forgetClosed(test);
    if (test.entries.size + record.loans.length === 0) return this.#concludeTest(test, outcome, []);
    return this.#judgeTest(test).then((findings) => this.#concludeTest(test, outcome, findings));
  }

  #concludeTest(test: Scope, outcome: Outcome, findings: Finding[]): Promise<void> | undefined {
    test.hasEnded = true;
    removeManaged(managedBy(test));
    runningTests.delete(test);
    if (runningTests.size === 0) context.restart();
    this.#report(test, findings);
    const isSuspect =
      runningTests.size === 0 && this.#watchesMemory && this.#memory.isSuspect(this.#settings.heapLimit);
    // A failed test's error holds on to the values that it compared.
    return isSuspect && outcome === 'passed' ? this.#judgeMemory(test) : undefined;
  }

  /** The runner is about to try the test again, and only the last attempt counts. */
  supersede(attempt: Scope): void {
    this.#tests.get(attempt)!.isSuperseded = true;
  }

  /** Called after the suite's teardown. */
  async endSuite(suite: Scope): Promise<void> {
    this.#suiteCodeRan = true;
    const tests = this.#waiting.get(suite);
    this.#waiting.delete(suite);
    const directories = managedBy(suite);
    if (!tests && directories.length === 0) return;
    const listWaiting = (): Entry[] => entriesOf(tests ?? []).filter((entry) => !isLingering(entry));
    await this.#judgeLate(() => [...new Set([...descriptorsInside(directories), ...listWaiting()])]);
    removeManaged(directories);
  }

  async end(): Promise<void> {
    await nextTick();
    sweep(this.scope);
    await this.#judgeLate(() => entriesOf(this.#owners()));
    await this.abandon();
  }

  /** Ends the file with no verdict, and closes what it leaves, so that the runner can exit. */
  async abandon(): Promise<void> {
    for (let round = 0; round < CLOSING_ROUNDS; round += 1) {
      this.#retire(entriesOf(this.#owners()));
      if (!(await this.#leftovers.close(this.#settings, { keepOpened: this.runner.sharesModules === true }))) break;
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

    let leaked = await findLeaked(listDue, settings);
    if (teardown) leaked = await withoutChains(leaked, test, settings.waits);
    const findings = leaked.map(toFinding);
    this.#retire(teardown ? leaked : listDue());
    release(this.#tests.get(test)!.loans.splice(0));
    await releasesDone(settings);

    forgetClosed(test);
    if (teardown && test.entries.size > 0) {
      const tests = this.#waiting.get(teardown) ?? [];
      this.#waiting.set(teardown, tests);
      tests.push(test);
    }
    return findings;
  }

  async #judgeLate(listEntries: () => Entry[]): Promise<void> {
    const listDue = (): Entry[] => listEntries().filter((entry) => this.#isAnsweredFor(entry));
    const findingsByCulprit = new Map<Scope, Finding[]>();
    for (const entry of await findLeaked(listDue, this.#settings)) {
      const culprit = entry.owner.test ?? this.scope;
      if (!findingsByCulprit.has(culprit)) findingsByCulprit.set(culprit, []);
      findingsByCulprit.get(culprit)!.push(toFinding(entry));
    }
    this.#retire(listEntries());
    for (const [culprit, findings] of findingsByCulprit) this.#report(culprit, findings);
  }

  #isAnsweredFor({ owner, isLate }: Entry): boolean {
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
    this.#report(culprit, [await this.#memory.explain(finding, this.#settings.explainHeap)]);
  }

  #retire(entries: Entry[]): void {
    this.#leftovers.retire(entries, this.#settings);
  }

  #report(culprit: Scope, findings: Finding[]): void {
    if (findings.length === 0) return;
    const record = this.#tests.get(culprit);
    const subject = record?.subject ?? this.runner;
    const noun = record ? 'this test' : 'this file';
    const fails = ({ kind }: Finding): boolean => !record?.isExempt && levelOf(kind, this.#settings) === 'fail';
    const failing = findings.filter(fails);
    const warnings = findings.filter((finding) => !fails(finding));
    if (record) record.hasLeaked = true;
    if (warnings.length > 0) warn(`${subject.title()}: ${toFailure(noun, warnings).message}`);
    if (failing.length > 0) subject.fail(toFailure(noun, failing));
  }
}
