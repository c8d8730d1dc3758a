// A connection that an ended test still holds may be meant for a later hook. It is left alone until somebody waits for it.
import { hasTrait } from '../core/kinds.js';
import type { Settings } from '../core/options.js';
import { callSiteOf } from '../core/origin.js';
import { isClosed, isOutstanding, type Borrowed, type Entry, type Waiter } from '../core/scope.js';
import { context, runningTests } from '../host/async/context.js';
import { sleepLightly } from '../host/built-ins/unmocked.js';

const POLL_MS = 25;
/** A wait that something else could end lasts for this share of `waits.busy`, which stays below a hook's timeout. */
const SHARE_IN_DOUBT = 0.75;

const mayBlock = (entry: Entry): boolean =>
  entry.resource.loan?.() !== undefined || (entry.resource.lifetime?.() !== 'lasting' && !isClosed(entry));

const callsOf = ({ origin }: Entry): string => origin.userFrames.map(callSiteOf).join();

export class Blockers {
  /** Oldest first. */
  readonly #watched = new Set<Entry>();
  /** When each wait was first seen, counted in polls. */
  readonly #since = new WeakMap<object, number>();
  #polls = 0;
  #isPolling = false;

  constructor(
    private readonly preferences: { readonly settings: Settings },
    private readonly touchableUnder: (loan: Borrowed) => Entry[],
    private readonly unblock: (blocking: Entry[], alike: Entry[]) => Promise<unknown>,
  ) {}

  watch(entries: Iterable<Entry>): void {
    if (this.preferences.settings.mode !== 'fail') return;
    for (const entry of entries) {
      const { kind } = entry.resource;
      if (entry.owner.test && kind !== 'container' && hasTrait(kind, 'starves')) this.#watched.add(entry);
    }
    if (this.#watched.size > 0 && !this.#isPolling) void context.unowned(() => this.#poll());
  }

  stop(): void {
    this.#watched.clear();
  }

  async #poll(): Promise<void> {
    this.#isPolling = true;
    while (this.#watched.size > 0) {
      await sleepLightly(POLL_MS);
      this.#polls += 1;
      for (const entry of this.#watched) if (!mayBlock(entry)) this.#watched.delete(entry);
      await this.#unblockOne();
    }
    this.#isPolling = false;
  }

  /** One may be enough. A connection that others use too is the likeliest to be meant, and so is an old one. */
  async #unblockOne(): Promise<void> {
    const held = [...this.#watched].filter(({ owner }) => owner.test!.hasEnded && !runningTests.has(owner.test!));
    const loans = new Map(held.reverse().map((entry) => [entry.resource.loan?.(), entry]));
    for (const isShared of [false, true]) {
      for (const [loan, entry] of loans) {
        if (loan?.isShared !== isShared || !(await this.#isWaitedFor(loan, entry))) continue;
        const entries = this.#watched.has(entry) ? this.touchableUnder(loan) : [];
        if (entries.length > 0) return void (await this.unblock(entries, this.#listAlike(entry)));
      }
    }
  }

  /** What the same test has leaked by the same calls. That is one finding, so it is reported now too. */
  #listAlike(entry: Entry): Entry[] {
    const calls = callsOf(entry);
    const alike = [...entry.owner.entries].filter((other) => other.resource.loan?.() && callsOf(other) === calls);
    const loans = new Set(alike.map(({ resource }) => resource.loan!()));
    loans.delete(entry.resource.loan?.());
    return [...loans].flatMap((loan) => this.touchableUnder(loan!));
  }

  async #isWaitedFor(loan: Borrowed, entry: Entry): Promise<boolean> {
    for (const waiter of loan.findWaiters()) {
      if (!this.#hasWaitedEnough(waiter, entry)) continue;
      if (!waiter.confirm) return true;
      // Asking is a statement on the holder's connection, so it is done only for what may be taken back.
      const mayAsk = this.touchableUnder(loan).length > 0;
      // A driver that writes from a timer sends nothing while a later test has faked the clock.
      const unanswered = sleepLightly(this.preferences.settings.waits.busy).then(() => false);
      if (mayAsk && (await Promise.race([waiter.confirm().catch(() => false), unanswered]))) return true;
    }
    return false;
  }

  #hasWaitedEnough({ key, isSure }: Waiter, { owner, isLate }: Entry): boolean {
    if (!this.#since.has(key)) this.#since.set(key, this.#polls);
    const waitedMs = (this.#polls - this.#since.get(key)!) * POLL_MS;
    const { idle, busy } = this.preferences.settings.waits;
    const mayGiveBack = (other: Entry): boolean =>
      other.kind === 'timer' ? isOutstanding(other) : !other.resource.loan?.() && other.resource.status() === 'busy';
    if (waitedMs < idle) return false;
    return (isSure && !isLate && ![...owner.entries].some(mayGiveBack)) || waitedMs >= busy * SHARE_IN_DOUBT;
  }
}
