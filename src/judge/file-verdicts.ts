// What each test of one file has leaked, judged when it is due: at the test's end, after a teardown, or with the file.
import type { Settings } from '../core/options.js';
import { groupBy } from '../core/group-by.js';
import type { FollowUp } from '../host/async/follow-ups.js';
import type { Ledger } from '../core/ledger.js';
import { entriesOf, type Entry, type Scope } from '../core/scope.js';
import { withoutChains } from './chains.js';
import { isBrief, isDueWithFile, isDueWithTest, lastTeardownAround } from './due.js';
import { chooseHaste, isAboutToRunOut, type Haste } from './haste.js';
import { findHousekeeping, findLeaked, isOpenHousekeeping, leaveToLaterHooks } from './leaked.js';
import { descriptorsInside, isOpenInside } from './temp-dirs.js';

export interface Verdict {
  /** By the test that is to blame, or else by the file. */
  leaked: Map<Scope, Entry[]>;
  /** The entries that have had their verdict, leaked or not. */
  listJudged(): Entry[];
}

interface Standing {
  /** A retry has replaced this attempt. */
  isSuperseded: boolean;
  hasLeaked: boolean;
  /** The suite or file whose teardown may yet release what the test has opened. */
  teardown?: Scope | undefined;
}

export class FileVerdicts {
  readonly #tests = new WeakMap<Scope, Standing>();
  /** Suites in which a test began. The others were skipped, and so were their `afterAll` hooks. */
  readonly #suitesThatRan = new WeakSet<Scope>();
  /** Per suite, the tests that wait for its teardown. */
  readonly #waiting = new Map<Scope, Scope[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly file: Scope,
    private readonly preferences: { readonly settings: Settings },
    /** Whether the baseline lists all of them, under their own tests. */
    private readonly areKnown: (entries: Entry[]) => boolean,
  ) {}

  noteTest(test: Scope, suite: Scope): void {
    this.#tests.set(test, { isSuperseded: false, hasLeaked: false });
    if (!this.#suitesThatRan.has(suite)) for (const scope of suite.lineage()) this.#suitesThatRan.add(scope);
  }

  noteSuperseded(attempt: Scope): void {
    this.#tests.get(attempt)!.isSuperseded = true;
  }

  isSuperseded(attempt: Scope): boolean {
    return this.#tests.get(attempt)!.isSuperseded;
  }

  noteLeak(culprit: Scope | undefined): void {
    const standing = culprit && this.#tests.get(culprit);
    if (standing) standing.hasLeaked = true;
  }

  /** For a test that has ended. */
  async judgeTest(test: Scope): Promise<Verdict> {
    const { ledger } = this;
    const { settings } = this.preferences;
    const teardown = settings.strict ? undefined : lastTeardownAround(test);
    this.#tests.get(test)!.teardown = teardown;
    const rule = { isTeardownToCome: teardown !== undefined, strict: settings.strict };
    const directories = ledger.tempDirs.within(test);
    const listDue = (): Entry[] =>
      entriesOf([test]).filter((entry) => isDueWithTest(entry, rule) || isOpenInside(entry, directories));

    const listFollowUps = (): FollowUp[] => (teardown ? [] : ledger.followUps.watched(test));
    let haste: Haste | undefined;
    let leaked = await findLeaked(ledger, listDue, settings, listFollowUps, (all) => (haste = this.#chooseHaste(all)));
    // A verdict that could not wait leaves to a later one what might have closed meanwhile.
    const mayClose = (entry: Entry): boolean => !isBrief(entry) || isAboutToRunOut(entry, settings);
    const undecided = new Set(haste?.wasCutShort() ? leaked.filter(mayClose) : []);
    leaked = leaked.filter((entry) => !undecided.has(entry));
    // Only waiting for a timer to fire tells for certain whether it is a poller, which the teardown may stop.
    if (teardown && haste?.failsNothing)
      leaked = leaked.filter((entry) => !isBrief(entry) || !entry.resource.rearms?.());
    else if (teardown && leaked.length > 0) leaked = await withoutChains(ledger, leaked, test, settings.waits);
    return {
      leaked: new Map([[test, leaked]]),
      listJudged: teardown
        ? () => leaked.filter((entry) => test.entries.has(entry))
        : () => this.#withoutHousekeeping(listDue()).filter((entry) => !undecided.has(entry)),
    };
  }

  /** Somebody is waiting for the connection that these entries are on, so no teardown is waited for. */
  judgeBlocker(entries: Entry[]): Verdict {
    const unjudged = entries.filter((entry) => entry.owner.entries.has(entry));
    return {
      leaked: this.byCulprit(unjudged.filter((entry) => this.#isAnsweredFor(entry))),
      listJudged: () => unjudged,
    };
  }

  /** Keeps what the test still has open for the verdict of its teardown, or of the file. */
  async postponeRest(test: Scope): Promise<void> {
    await leaveToLaterHooks(this.ledger, test, this.preferences.settings);
    this.ledger.forgetClosed(test);
    const { teardown } = this.#tests.get(test)!;
    if (!teardown || test.entries.size === 0) return;
    const tests = this.#waiting.get(teardown) ?? [];
    this.#waiting.set(teardown, tests);
    tests.push(test);
  }

  /** After the suite's teardown. `directories` are its own from tempDir(). Undefined when nothing waits for it. */
  judgeSuite(suite: Scope, directories: string[]): Promise<Verdict> | undefined {
    const tests = this.#waiting.get(suite) ?? [];
    this.#waiting.delete(suite);
    if (tests.length + directories.length === 0) return undefined;
    const listWaiting = (): Entry[] => entriesOf(tests).filter((entry) => !isDueWithFile(entry));
    const list = (): Entry[] => [...new Set([...descriptorsInside(this.ledger, directories), ...listWaiting()])];
    return this.#findLate(list, (owner) => tests.includes(owner)).then((leaked) => ({
      leaked: this.byCulprit(leaked),
      listJudged: () => this.#withoutHousekeeping(list()),
    }));
  }

  async judgeFile(): Promise<Verdict> {
    const listJudged = (): Entry[] => this.ledger.entriesOfFile(this.file);
    const leaked = await this.#findLate(listJudged, ({ root }) => root === this.file);
    const due = listJudged().filter((entry) => this.#isAnsweredFor(entry));
    const noted = findHousekeeping(this.ledger, due, this.preferences.settings);
    return { leaked: this.byCulprit([...leaked, ...noted]), listJudged };
  }

  /** That stays on the ledger until the file ends, by when much of it has gone. */
  #withoutHousekeeping(entries: Entry[]): Entry[] {
    return entries.filter((entry) => !isOpenHousekeeping(this.ledger, entry, this.preferences.settings));
  }

  byCulprit(entries: Entry[]): Map<Scope, Entry[]> {
    return groupBy(entries, ({ owner }) => owner.test ?? this.file);
  }

  async #findLate(list: () => Entry[], isJudged: (owner: Scope) => boolean): Promise<Entry[]> {
    const listDue = (): Entry[] => list().filter((entry) => this.#isAnsweredFor(entry));
    const listFollowUps = (): FollowUp[] =>
      this.ledger.followUps.atWork((owner) => isJudged(owner) && this.#isAnsweredFor({ owner, isLate: true }));
    const { settings } = this.preferences;
    let haste: Haste | undefined;
    const leaked = await findLeaked(
      this.ledger,
      listDue,
      settings,
      listFollowUps,
      (all) => (haste = this.#chooseHaste(all)),
    );
    return haste?.wasCutShort() ? leaked.filter((entry) => !isAboutToRunOut(entry, settings)) : leaked;
  }

  #chooseHaste(suspects: Entry[]): Haste {
    return chooseHaste(this.ledger, suspects, this.preferences.settings, this.areKnown(suspects));
  }

  #isAnsweredFor({ owner, isLate }: Pick<Entry, 'owner' | 'isLate'>): boolean {
    const standing = this.#tests.get(owner);
    if (!standing) return owner.kind === 'check' || owner.kind === 'run' || this.#suitesThatRan.has(owner);
    // One leak, one failure: what a reported interval goes on to open is no new finding.
    return !standing.isSuperseded && !(isLate && standing.hasLeaked);
  }
}
