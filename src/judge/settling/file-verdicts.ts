// What each test of one file has leaked, settled when it is due: at the test's end, after a teardown, or with the file.
import type { Ledger } from '../../core/ledger.js';
import type { Settings } from '../../core/options.js';
import { entriesOf, isClosed, type Entry, type Scope } from '../../core/scope.js';
import { followUps, type FollowUp } from '../../host/async/follow-ups.js';
import { waitUntil } from '../../host/async/waiting.js';
import { hasBecomeChain, withoutChains } from './chains.js';
import { isBrief, isDueWithFile, isDueWithTest, isLasting, isOpenInside, lastTeardownAround } from './due.js';
import { chooseHaste, isAboutToRunOut, type Haste } from './haste.js';
import type { Confirmation, Repeats } from './repeats.js';
import { settle, type Due } from './settle.js';
import { isHousekeeping, isWorthWaitingFor, outlivesComponents } from './suspects.js';

export interface Verdict {
  leaked: Entry[];
  /** The entries that have had their verdict, leaked or not. */
  judged: Entry[];
  /** For leaks that have yet to have their time. */
  confirmation?: Confirmation | undefined;
  /** No collection has told which of them are on garbage. */
  leavesGarbage?: boolean | undefined;
}

function isAnsweredFor({ owner, isLate }: Pick<Entry, 'owner' | 'isLate'>): boolean {
  if (owner.kind === 'job') return !owner.test!.isSuperseded;
  if (owner.kind !== 'test') return owner.kind === 'check' || owner.kind === 'run' || owner.hasRun;
  // One leak, one failure: what a reported interval goes on to open is no new finding.
  return !owner.isSuperseded && !(isLate && owner.hasLeaked);
}

/** Somebody is waiting for the connection that these entries are on, so no teardown is waited for. */
export function judgeBlocker(entries: Entry[]): Verdict {
  const judged = entries.filter((entry) => entry.owner.entries.has(entry));
  return { leaked: judged.filter(isAnsweredFor), judged };
}

export class FileVerdicts {
  /** Per suite, the tests that wait for its teardown. */
  readonly #waiting = new Map<Scope, Scope[]>();
  /** Brief timers that nobody waited for. One that fires and sets no other was no poller. */
  readonly #unproven = new Set<Entry>();

  constructor(
    private readonly ledger: Ledger,
    private readonly file: Scope,
    private readonly preferences: { readonly settings: Settings },
    private readonly repeats: Repeats,
    /** Whether the baseline lists all of them, under their own tests. */
    private readonly areKnown: (entries: Entry[]) => boolean,
  ) {}

  /** For a test that has ended. `directories` are its own from tempDir(). */
  async judgeTest(test: Scope, directories: string[]): Promise<Verdict> {
    const { settings } = this.preferences;
    const isTeardownToCome = lastTeardownAround(test, settings) !== undefined;
    const rule = { isTeardownToCome, strict: settings.strict };
    const listDue = (): Entry[] =>
      entriesOf([test]).filter((entry) => isDueWithTest(entry, rule) || isOpenInside(entry, directories));
    const outliving = listDue().filter((entry) => outlivesComponents(entry, settings));
    const listFollowUps = (): FollowUp[] => (isTeardownToCome ? [] : followUps.watched(test));
    const leavesGarbage = !settings.strict && !test.mayBeRetried;
    const repeats = test.mayBeRetried ? undefined : this.repeats;
    const { leaked: left, haste, confirmation } = await this.#settle(listDue, listFollowUps, repeats, leavesGarbage);
    // A poller's latest timeout stands for its first.
    const isPolling = left.some(({ kind, isLate }) => kind === 'timer' && isLate);
    const open = [...left, ...outliving.filter(({ resource }) => !isPolling && resource.hasRunOut?.())];

    // A verdict that could not wait leaves to a later one what might have closed meanwhile.
    const mayClose = (entry: Entry): boolean => !isBrief(entry) || isAboutToRunOut(entry, settings);
    const wouldRunOut = (entry: Entry): boolean => isAboutToRunOut(entry, settings) && !outliving.includes(entry);
    const undecided = new Set(haste?.wasCutShort() ? open.filter(mayClose) : confirmation && open.filter(wouldRunOut));
    const decided = open.filter((entry) => !undecided.has(entry));
    const verdict = isTeardownToCome
      ? await this.#beforeTeardown(test, decided, haste, confirmation)
      : { leaked: decided, judged: this.#judged(listDue()).filter((entry) => !undecided.has(entry)), confirmation };
    if (!confirmation) this.repeats.noteLeaked(verdict.leaked);
    return { ...verdict, leavesGarbage };
  }

  /** Only its firing tells whether a timer is a poller, which the teardown may stop. */
  async #beforeTeardown(test: Scope, open: Entry[], haste?: Haste, confirmation?: Confirmation): Promise<Verdict> {
    let leaked = open;
    if (haste?.failsNothing) {
      for (const entry of leaked.filter(isBrief)) this.#unproven.add(entry);
      leaked = leaked.filter((entry) => !this.#unproven.has(entry));
    } else if (leaked.length > 0 && !confirmation) {
      leaked = await withoutChains(leaked, test, this.preferences.settings.waits);
    }
    return {
      leaked,
      judged: leaked.filter((entry) => test.entries.has(entry)),
      confirmation: confirmation?.then((isLeak) => (entry) => isLeak(entry) && !hasBecomeChain(entry)),
    };
  }

  /** Keeps what the test still has open for the verdict of its teardown, or of the file. */
  async postponeRest(test: Scope): Promise<void> {
    await this.#leaveToLaterHooks(test);
    this.ledger.forgetClosed(test);
    const teardown = lastTeardownAround(test, this.preferences.settings);
    if (!teardown || test.entries.size === 0) return;
    if (!this.#waiting.has(teardown)) this.#waiting.set(teardown, []);
    this.#waiting.get(teardown)!.push(test);
  }

  /** What is left on a shared connection, or piled on an object, waits for a later hook. Closing that does not fix it. */
  async #leaveToLaterHooks(test: Scope): Promise<void> {
    const { settings } = this.preferences;
    const isOnShared = (entry: Entry): boolean =>
      isLasting(entry) || (entry.resource.loan?.() !== undefined && entry.resource.lender?.owner !== test);
    let pending = entriesOf([test]).filter(
      (entry) => (entry.pile || (isOnShared(entry) && !isClosed(entry))) && isWorthWaitingFor(entry, settings),
    );
    const isDone = (): boolean => {
      pending = pending.filter(({ resource }) => resource.outlastTest?.() === false);
      return pending.length === 0;
    };
    if (!isDone()) await waitUntil(isDone, () => true, settings.waits);
  }

  /** After the suite's teardown. `directories` are its own from tempDir(). Undefined when nothing waits for it. */
  judgeSuite(suite: Scope, directories: string[]): Promise<Verdict> | undefined {
    const tests = this.#waiting.get(suite) ?? [];
    this.#waiting.delete(suite);
    if (tests.length + directories.length === 0) return undefined;

    const listInside = (): Entry[] => this.ledger.entries().filter((entry) => isOpenInside(entry, directories));
    const listWaiting = (): Entry[] => entriesOf(tests).filter((entry) => !isDueWithFile(entry));
    const list = (): Entry[] => [...new Set([...(directories.length > 0 ? listInside() : []), ...listWaiting()])];
    return this.#findLate(list, (owner) => tests.includes(owner), this.repeats).then((verdict) => ({
      ...verdict,
      judged: this.#judged(list()),
    }));
  }

  async judgeFile(): Promise<Verdict> {
    const list = (): Entry[] => this.ledger.entriesOfFile(this.file);
    this.repeats.forgetAll();
    const { leaked, leavesGarbage } = await this.#findLate(list, ({ root }) => root === this.file);
    const { settings } = this.preferences;
    const noted = list().filter(
      (entry) => isAnsweredFor(entry) && isHousekeeping(entry, settings) && !isAboutToRunOut(entry, settings),
    );
    return { leaked: [...leaked, ...noted], judged: list(), leavesGarbage };
  }

  #judged(due: Entry[]): Entry[] {
    return due.filter((entry) => !isHousekeeping(entry, this.preferences.settings));
  }

  async #findLate(
    list: () => Entry[],
    isJudged: (owner: Scope) => boolean,
    repeats?: Repeats,
  ): Promise<Omit<Verdict, 'judged'>> {
    const { leaked, haste, confirmation } = await this.#settle(
      () => list().filter(isAnsweredFor),
      () => followUps.atWork((owner) => isJudged(owner) && isAnsweredFor({ owner, isLate: true })),
      repeats,
      true,
    );
    if (!confirmation) repeats?.noteLeaked(leaked);
    const unproven = [...this.#unproven].filter((entry) => isJudged(entry.owner) && this.#unproven.delete(entry));
    const wasCutShort = haste?.wasCutShort() || confirmation !== undefined;
    return {
      leaked: [
        ...unproven.filter(({ resource }) => resource.hasFiredOnce?.()),
        ...leaked.filter((entry) => !(wasCutShort && isAboutToRunOut(entry, this.preferences.settings))),
      ],
      confirmation,
      leavesGarbage: true,
    };
  }

  async #settle(
    listEntries: () => Entry[],
    listFollowUps: () => FollowUp[],
    repeats: Repeats | undefined,
    leavesGarbage: boolean,
  ): Promise<Omit<Verdict, 'judged'> & { haste: Haste | undefined }> {
    const { settings } = this.preferences;
    let haste: Haste | undefined;
    let confirmation: Confirmation | undefined;
    const due: Due = {
      listEntries,
      listFollowUps,
      chooseHaste: (suspects) =>
        (haste = chooseHaste(this.ledger.mayBeOpen(this.file), suspects, settings, this.areKnown(suspects))),
      handOver: (suspects) => !haste?.pace && (confirmation = repeats?.confirmLater(suspects, settings)) !== undefined,
      leavesGarbage,
    };
    return { leaked: await settle(due, settings), haste, confirmation };
  }
}
