// Does what the policy permits.
import type { Settings, Waits } from '../model/options.js';
import { makeUniqueDirectory, removeTree, systemTempDirectory } from '../platform/disk.js';
import { track } from '../platform/under-way.js';
import { warn } from '../platform/unmocked.js';
import { path, types } from '../platform/unspied.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Entry, Scope } from '../ledger/scope.js';
import { waitUntil } from '../verdict/waiting.js';
import { Policy } from './policy.js';

export class Cleanup {
  readonly policy: Policy;
  /** Leaks that their file had to leave open. It is a list only in a main process that will come to close them. */
  leftToRun: Entry[] | undefined;
  readonly #underWay = new Set<Promise<unknown>>();
  #isExitWatched = false;

  constructor(private readonly ledger: Ledger) {
    this.policy = new Policy(ledger);
  }

  touchable(entries: Entry[], settings: Settings): Entry[] {
    return entries.filter((entry) => this.policy.mayTouch(entry, settings));
  }

  /** Newest first, so that what was taken from a pool goes back before the pool is closed. */
  release(entries: Entry[]): void {
    this.ledger.context.unowned(() => {
      for (const { resource } of entries.toReversed()) {
        const result = resource.status() === 'closed' ? undefined : resource.release?.();
        if (types.isPromise(result)) void track(this.#underWay, result);
      }
    });
  }

  /** The next test must not meet a lock or a transaction whose undoing is still on its way to the server. */
  releasesDone(waits: Waits): Promise<void> | undefined {
    const isDone = (): boolean => this.#underWay.size === 0;
    return isDone() ? undefined : waitUntil(this.ledger, isDone, () => true, waits).then(() => this.#underWay.clear());
  }

  afterGlobalTeardown(): void {
    this.release(this.leftToRun?.splice(0) ?? []);
  }

  /** No end of file will come to close them, and a failed check should not also hang the process. */
  afterCheckWithoutFile(leaked: Entry[], settings: Settings): void {
    const entries = this.touchable(leaked, settings);
    this.ledger.forget(leaked);
    this.release(entries.filter((entry) => this.policy.mayEndWithCheck(entry)));
    for (const { resource } of entries) resource.unref?.();
  }

  /** For tempDir(). One with no owner stays until the process exits. */
  makeTempDir(owner: Scope | undefined): string {
    const { tempDirs, context } = this.ledger;
    const directory = makeUniqueDirectory(path.join(systemTempDirectory(), 'leakproof-'));
    tempDirs.set(directory, owner);
    if (!this.#isExitWatched)
      context.unowned(() => process.on('exit', () => this.deleteTempDirs([...tempDirs.keys()])));
    this.#isExitWatched = true;
    return directory;
  }

  deleteTempDirs(directories: string[]): void {
    const { tempDirs } = this.ledger;
    for (const directory of directories.filter((each) => this.policy.mayDelete(each))) {
      try {
        removeTree(directory);
        tempDirs.delete(directory);
      } catch (error) {
        // Something may still be writing there. It is tried again at exit.
        tempDirs.set(directory, undefined);
        warn(`could not remove ${directory} (${(error as NodeJS.ErrnoException).code}).`);
      }
    }
  }
}
