// Keeps what one file has leaked, and says when each thing is let go of.
import { hasTrait } from '../core/kinds.js';
import type { Ledger } from '../core/ledger.js';
import type { Settings } from '../core/options.js';
import type { Borrowed, Entry, Scope } from '../core/scope.js';
import { followUps } from '../host/async/follow-ups.js';
import { watchClosely } from '../host/async/waiting.js';
import { wouldFail } from '../judge/judge.js';
import { Blockers } from './blockers.js';
import { isNoted, isTimeout, isWithinReach, mayTouch, touchableUnder } from './policy.js';
import type { Release } from './release.js';

const isTimer = ({ kind }: Entry): boolean => kind === 'timer';
const isClient = ({ kind }: Entry): boolean => kind === 'pool' || kind === 'client';
const mayServeClients = ({ kind }: Entry): boolean => ['server', 'process', 'container'].includes(kind);

/** A timer or socket that was excused as a part of something. A quiet closing skips the clean-up that would end it. */
const isPart = ({ resource }: Entry): boolean =>
  (resource.kind === 'timer' || resource.kind === 'socket') && resource.status() === 'dormant';

export class FileRelease {
  readonly blockers: Blockers;
  readonly #leaked: Entry[] = [];
  readonly #noted: Entry[] = [];
  readonly #parts: Entry[] = [];
  readonly #judgedEarly = new WeakSet<Entry>();
  /** Per test that is still running, what an explicit check has reported. */
  readonly #reported = new WeakMap<Scope, Entry[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly file: Scope,
    private readonly release: Release,
    private readonly preferences: { readonly settings: Settings },
    /** Gives their verdict to entries that somebody is waiting for. */
    judgeNow: (entries: Entry[]) => void,
  ) {
    this.blockers = new Blockers(preferences, this.#touchableUnder, async (blocking, alike) => {
      for (const entry of alike) this.#judgedEarly.add(entry);
      judgeNow([...blocking, ...alike]);
      release.takeBack(blocking[0]!);
      await release.done(preferences.settings.waits);
    });
    ledger.onLate = (entry) => this.blockers.watch([entry]);
  }

  readonly #touchableUnder = (loan: Borrowed): Entry[] =>
    touchableUnder(loan, this.ledger.mayBeOpen(this.file), this.preferences.settings);

  /** Takes entries that have had their verdict off the ledger, and gives those that are failures. */
  retire(entries: Entry[]): Entry[] {
    const { settings } = this.preferences;
    const leaked = entries.filter((entry) => mayTouch(entry, settings));
    this.ledger.retire(entries);
    for (const entry of leaked) {
      this.#leaked.push(entry);
      const { test } = entry.owner;
      if (test?.hasEnded) this.#takeBack(entry);
      else if (test) this.#reported.set(test, [...(this.#reported.get(test) ?? []), entry]);
    }
    const mayHaveParts = this.#leaked.some((entry) => !isTimer(entry) && hasTrait(entry.kind, 'blocks exit'));
    for (const entry of entries) {
      if (!hasTrait(entry.kind, 'blocks exit')) continue;
      if (isNoted(entry, settings)) this.#noted.push(entry);
      else if (mayHaveParts && isPart(entry)) this.#parts.push(entry);
    }
    return leaked;
  }

  /** Later tests may rely on a known leak, on a connection that they have used, or on a pool that the test has made. */
  #takeBack(entry: Entry): void {
    const loan = entry.resource.loan?.();
    const entries = loan ? this.#touchableUnder(loan) : [entry];
    const isReliedOn = ({ isKnown, owner, resource }: Entry): boolean => isKnown || resource.lender?.owner === owner;
    const mayGoNow =
      entries.length > 0 && !loan?.isShared && !entries.some(isReliedOn) && !this.#judgedEarly.has(entry);
    if (mayGoNow) this.release.takeBack(entry);
    else this.blockers.watch([entry]);
  }

  awaitsEndOf(test: Scope): boolean {
    return this.#reported.has(test);
  }

  endTest(test: Scope): Promise<void> | undefined {
    for (const entry of this.#reported.get(test) ?? []) this.#takeBack(entry);
    this.#reported.delete(test);
    this.blockers.watch(test.entries);
    return this.release.done(this.preferences.settings.waits);
  }

  /** Lets go of what the file leaves, so that the runner can exit. */
  async endFile(): Promise<void> {
    const { ledger, file, release } = this;
    const { waits } = this.preferences.settings;
    await this.#awaitPollers();
    this.retire(ledger.entriesOfFile(file));
    this.blockers.stop();
    const own = (entries: Entry[]): Entry[] => entries.splice(0).filter(({ isFilesOwn }) => isFilesOwn);
    const [leaked, noted, parts] = [own(this.#leaked), own(this.#noted), own(this.#parts)];

    // In the main process, any timeout may be a reporter's pending write.
    const isMain = file.kind === 'run';
    const runsOut = (entry: Entry): boolean => isTimeout(entry) && (isMain || !entry.resource.mayRearm?.());
    const toRunOut = [...noted, ...(isMain ? leaked : [])].filter(runsOut);
    const toClose = leaked.filter((entry) => !(isMain && runsOut(entry)));
    const toUnref = noted.filter((entry) => !runsOut(entry));
    // By the end of the run, a poller's timeout would be another one. Until then it fires as it would have.
    for (const { resource } of toUnref.filter(isTimeout)) resource.unref?.();
    if (leaked.length > 0 && isWithinReach()) {
      if (release.isToldOfEnd) return release.leaveToRun({ toClose, toUnref: [...toUnref, ...parts], toRunOut }, waits);
      // A teardown that waits for an unref'd server or child would see its process exit.
      return release.leaveToRun({ toClose: [], toUnref: [...toUnref, ...toClose.filter(isTimer)], toRunOut }, waits);
    }

    // A timeout outlives its file. If it met a closed client, its error would fail some later file.
    const mayBeUsed = leaked.some(isTimeout) && !leaked.some(mayServeClients);
    const later = mayBeUsed ? toClose.filter(isClient) : [];
    const now = mayBeUsed ? toClose.filter((entry) => !isClient(entry)) : toClose;
    if (toClose.length > 0) await release.close(now, waits);
    if (later.length === 0) for (const { resource } of parts.splice(0)) resource.unref?.();
    release.leaveToRun({ toClose: later, toUnref: [...toUnref, ...parts], toRunOut }, waits);
  }

  /** A leaked poller that is at work has no timeout to unref yet. */
  async #awaitPollers(): Promise<void> {
    const { ledger, file } = this;
    const { settings } = this.preferences;
    const atWork = new Set(followUps.atWork(({ root }) => root === file));
    const isDone = (): boolean => {
      for (const each of atWork) if (!each.isAtWork || !wouldFail(each.timeout, settings)) atWork.delete(each);
      // From then on its timers follow from a remnant, also if it fires before the others are done.
      for (const { resource } of this.retire(ledger.entriesOfFile(file))) resource.stopRearming?.();
      return atWork.size === 0;
    };
    if (atWork.size > 0) await watchClosely(isDone, settings.waits);
  }
}
