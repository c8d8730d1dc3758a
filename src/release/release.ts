// Does what the policy permits.
import type { Settings, Waits } from '../core/options.js';
import { isClosed, type Entry } from '../core/scope.js';
import { context } from '../host/async/context.js';
import { ownership } from '../host/async/ownership.js';
import { track } from '../host/async/under-way.js';
import { waitUntil } from '../host/async/waiting.js';
import { sleepLightly } from '../host/built-ins/unmocked.js';
import { types } from '../host/built-ins/unspied.js';
import { displayLocation, locate } from '../host/stacks/location.js';
import { isInFlight } from '../judge/settling/due.js';
import { mayTouch } from './policy.js';

/** Stopping a container or a server of its own can take seconds. */
const CLOSING_MS = 15_000;
/** With no entry to say so, the run counts as over when no file has begun for so long. Jest gives a worker 500 ms. */
const QUIET_MS = 200;

/** What a file leaves for the end of the run. */
export type Leftovers = Record<'toClose' | 'toUnref' | 'toRunOut', Entry[]>;

export class Release {
  /** True in a main process that will call `endRun` after global teardown. */
  isToldOfEnd = false;
  #toClose: Entry[] = [];
  #toUnref: Entry[] = [];
  #hasLeftovers = false;
  readonly #underWay = new Set<Promise<unknown>>();
  #filesEnded = 0;

  #start(action: () => unknown): void {
    const result = context.unowned(action);
    if (types.isPromise(result)) void track(this.#underWay, result);
  }

  /** Takes back the connection that it is or is on, or else ends it if it is a request or a wait. */
  takeBack(entry: Entry): void {
    const loan = entry.resource.loan?.();
    if (!loan) return isInFlight(entry) ? this.#start(() => entry.resource.release?.()) : undefined;
    const [line] = entry.origin.userFrames;
    const leak = `an earlier test leaked it${line ? `, at ${displayLocation(locate(line))}` : ''}`;
    this.#start(() => loan.takeBack(`leakproof took this connection back, because ${leak}.`));
  }

  /** The next test must not meet a lock or a transaction whose undoing is still on its way to the server. */
  done(waits: Waits): Promise<void> | undefined {
    const isDone = (): boolean => this.#underWay.size === 0;
    return isDone() ? undefined : waitUntil(isDone, () => true, waits).then(() => this.#underWay.clear());
  }

  /** What has no safe way of being closed is only unref'd. */
  async close(entries: Entry[], waits: Waits): Promise<void> {
    const open = (): Entry[] => entries.filter((entry) => !isClosed(entry)).reverse();
    for (const { resource } of entries) if (resource.kind === 'timer') resource.unref?.();
    for (const entry of open()) this.takeBack(entry);
    await this.done(waits);
    for (const { resource } of open()) {
      this.#start(() => resource.release?.());
      resource.unref?.();
    }
    await this.done({ ...waits, busy: Math.max(waits.busy, CLOSING_MS) });
  }

  /**
   * For what a run has left in which leakproof made a step fail. The next run has to start as the first did, so here it
   * also ends what is on a connection that was given back. Nobody meant that to stay: a run without the failure had none.
   */
  async afterFailure(entries: Entry[], undoings: (() => unknown)[], waits: Waits): Promise<void> {
    for (const entry of entries) this.takeBack(entry);
    await this.done(waits);
    // A failed transaction refuses all else.
    const inOrder = entries.toSorted((a, b) => Number(b.kind === 'transaction') - Number(a.kind === 'transaction'));
    const ofEntries = inOrder.map((entry) => () => entry.resource.undo?.());
    for (const undo of [...undoings, ...ofEntries]) {
      this.#start(undo);
      await this.done(waits);
    }
    await this.close(entries, waits);
  }

  /** Called as each file ends. An entry holds its file's sandbox, so only what is open is kept. */
  leaveToRun({ toClose, toUnref, toRunOut }: Leftovers, waits: Waits): void {
    this.#toClose = [...this.#toClose, ...toClose].filter((entry) => !isClosed(entry));
    this.#toUnref = [...this.#toUnref, ...toUnref].filter((entry) => !isClosed(entry));
    for (const { resource } of toRunOut) resource.stopRearming?.();
    this.#hasLeftovers ||= toClose.length + toUnref.length + toRunOut.length > 0;
    if (this.isToldOfEnd || !this.#hasLeftovers) return;
    const count = (this.#filesEnded += 1);
    const lastMs = toRunOut.reduce((ms, { resource }) => Math.max(ms, resource.remainingMs?.() ?? 0), 0);
    void context.unowned(async () => {
      await sleepLightly(lastMs + QUIET_MS);
      if (count === this.#filesEnded && !ownership.file) await this.endRun(waits);
    });
  }

  async endRun(waits: Waits): Promise<void> {
    this.isToldOfEnd = false;
    ownership.isRunOver = true;
    await this.close(this.#toClose.splice(0), waits);
    for (const { resource } of this.#toUnref.splice(0)) resource.unref?.();
  }

  /** No end of file will come, and a failed check should not also hang the process. */
  afterCheckWithoutFile(leaked: Entry[], settings: Settings): void {
    const entries = leaked.filter((entry) => mayTouch(entry, settings));
    for (const entry of entries) if (entry.resource.lender?.owner !== entry.owner) this.takeBack(entry);
    for (const { resource } of entries) resource.unref?.();
  }
}
