// Keeps what one file has leaked until the policy lets it be released.
import { hasTrait } from '../model/kinds.js';
import type { Settings } from '../model/options.js';
import { groupBy } from '../platform/group-by.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Entry, Scope } from '../ledger/scope.js';
import { watchClosely } from '../verdict/waiting.js';
import type { Cleanup } from './cleanup.js';
import type { Policy } from './policy.js';

/** Stopping a container or a server of its own can take seconds. */
const CLOSING_MS = 15_000;
/** Closing a resource can make its users open another. */
const CLOSING_ROUNDS = 3;

export class FileCleanup {
  readonly #policy: Policy;
  #leaked: Entry[] = [];
  readonly #inBaseline = new WeakSet<Entry>();
  readonly #parts: Entry[] = [];
  /** Per test, what an explicit check has reported. */
  readonly #reported = new WeakMap<Scope, Entry[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly cleanup: Cleanup,
    private readonly preferences: { readonly settings: Settings },
  ) {
    this.#policy = cleanup.policy;
  }

  touchable(entries: Entry[]): Entry[] {
    return this.cleanup.touchable(entries, this.preferences.settings);
  }

  /** Takes entries that have had their verdict off the ledger. What a test that has ended borrowed goes back now. */
  retire(entries: Entry[]): void {
    const leaked = this.touchable(entries);
    this.ledger.forget(entries);
    this.cleanup.release(leaked.filter((entry) => this.#policy.mayTakeBack(entry)));
    for (const entry of leaked) this.#leaked.push(entry);
    if (this.#leaked.length === 0) return;
    for (const entry of entries) if (this.#policy.isPartToUnref(entry)) this.#parts.push(entry);
  }

  /** The same for leaks that the baseline lists. None goes back before the file ends. */
  retireKnown(entries: Entry[]): void {
    for (const entry of this.touchable(entries)) {
      this.#leaked.push(entry);
      this.#inBaseline.add(entry);
    }
    this.ledger.forget(entries);
  }

  /** The same for leaks that an explicit check has reported, while their test runs on. */
  retireReported(entries: Entry[]): void {
    const borrowed = this.touchable(entries).filter((entry) => this.#policy.mayTakeBackWithTest(entry));
    for (const [test, own] of groupBy(borrowed, ({ owner }) => owner.test!))
      this.#reported.set(test, [...(this.#reported.get(test) ?? []), ...own]);
    this.retire(entries);
  }

  awaitsEndOf(test: Scope): boolean {
    return this.#reported.has(test);
  }

  endTest(test: Scope): Promise<void> | undefined {
    this.cleanup.release(this.#reported.get(test) ?? []);
    this.#reported.delete(test);
    return this.cleanup.releasesDone(this.preferences.settings.waits);
  }

  /** Closes what the file leaves, so that the runner can exit. */
  async endFile(file: Scope): Promise<void> {
    for (let round = 0; round < CLOSING_ROUNDS; round += 1) {
      this.retire(this.ledger.entriesOfFile(file));
      const entries = this.#leaked.filter((entry) =>
        this.#policy.mayEndWithFile(entry, { isInBaseline: this.#inBaseline.has(entry) }),
      );
      this.#leaveToRun(new Set(entries));
      this.#leaked = [];
      if (entries.length === 0) return;
      await this.#close(entries);
      await this.#stopPollers(file);
    }
  }

  /** Only what would keep the runner from exiting, since an entry holds its file's sandbox. */
  #leaveToRun(closing: Set<Entry>): void {
    for (const entry of this.#leaked) {
      if (closing.has(entry) || !hasTrait(entry.resource.kind, 'blocks exit')) continue;
      if (this.#policy.mayEndWithRun(entry)) this.cleanup.leftToRun?.push(entry);
    }
  }

  async #close(entries: Entry[]): Promise<void> {
    const { waits } = this.preferences.settings;
    this.cleanup.release(entries);
    for (const part of this.#parts.splice(0)) if (this.#policy.mayClose(part)) part.resource.unref?.();
    await this.cleanup.releasesDone({ ...waits, busy: Math.max(waits.busy, CLOSING_MS) });
    await this.ledger.context.pause(1);
  }

  /** A poller's next timeout would hold the process, or blame the next file. */
  async #stopPollers(file: Scope): Promise<void> {
    const { ledger } = this;
    const { settings } = this.preferences;
    const isPolling = (): boolean =>
      ledger.followUps.atWork(({ root }) => root === file).some((each) => this.#policy.mayStopPoller(each, settings));
    const clearTimers = (): boolean => {
      const timers = ledger.entriesOfFile(file).filter(({ resource }) => resource.kind === 'timer');
      this.cleanup.release(this.touchable(timers).filter((timer) => this.#policy.mayClose(timer)));
      return !isPolling();
    };
    if (isPolling()) await watchClosely(ledger, clearTimers, settings.waits);
  }
}
