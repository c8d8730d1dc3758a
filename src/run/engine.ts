// What a process knows across its test files: whether the detectors are in, what was configured, and which file is running.
import { context } from '../host/async/context.js';
import { sharedIo } from '../host/async/shared-io.js';
import { workInFlight } from '../host/async/work-in-flight.js';
import { setCurrentRealm, type Realm } from '../host/realms/realm.js';
import { followEnvironmentOf } from '../host/secrets/known.js';
import { FileRun, type Runner } from './file-run.js';
import { Preferences } from './preferences.js';
import { Services } from './services.js';

/** Carries the owner across `await`, shared handles and the thread pool. A server cannot afford that. */
function followAsyncWork(): void {
  context.startAsynchronous();
  sharedIo.followCallbacks();
  workInFlight.followCompressors();
}

export class Engine extends Services {
  /** How many explicit checks are under way. */
  checksRunning = 0;
  readonly #preferences = new WeakMap<Realm, Preferences>();
  readonly #runs = new WeakMap<Realm, FileRun>();
  /** Weak, because a file that fails to load is never ended, and must not keep its sandbox. */
  #latest: WeakRef<FileRun> | undefined;
  #hasDetectors = false;
  #isWatchingTests = false;

  preferencesOf(realm: Realm): Preferences {
    if (!this.#preferences.has(realm)) {
      this.#preferences.set(realm, new Preferences(realm));
      // Every entry and every explicit check comes by here.
      followEnvironmentOf(realm);
    }
    return this.#preferences.get(realm)!;
  }

  /** Without isolation the next file runs in the same realm, and runs the setup files again. */
  resetPreferences(realm: Realm): void {
    this.#preferences.delete(realm);
  }

  #installDetectors(): void {
    if (this.#hasDetectors) return;
    this.#hasDetectors = true;
    this.detectors.install('tests');
  }

  watchTests(realm: Realm): void {
    if (!this.#isWatchingTests) followAsyncWork();
    this.#isWatchingTests = true;
    this.#installDetectors();
    this.detectors.enterRealm(realm);
  }

  /** It has one owner, so it does not pay for following `await` unless tests come to run in it. */
  watchMainProcess(): void {
    if (!this.#isWatchingTests) context.startSynchronous();
    this.#installDetectors();
    this.detectors.recogniseHostModules();
  }

  watchServer(): void {
    context.startSynchronous();
    this.detectors.install('servers');
    this.detectors.enterRealm(globalThis);
  }

  runningFile(realm: Realm): FileRun | undefined {
    const run = this.#runs.get(realm);
    return run?.scope.hasEnded ? undefined : run;
  }

  /** False when detection is off, and when the file has begun already because the entry is listed twice. */
  shouldBeginFile(realm: Realm): boolean {
    return !this.preferencesOf(realm).isForcedOff && !this.runningFile(realm);
  }

  /** A file that failed to load was never ended. */
  discardLatestFile(): void {
    this.#latest?.deref()?.discard();
  }

  beginFile(realm: Realm, runner: Runner): FileRun {
    this.discardLatestFile();
    if (runner.options) this.preferencesOf(realm).configureFirst(runner.options);
    this.preferencesOf(realm).joinFaults(realm);
    this.watchTests(realm);
    setCurrentRealm(realm);
    const run = new FileRun(this, this.preferencesOf(realm), runner);
    this.#latest = new WeakRef(run);
    this.#runs.set(realm, run);
    if (runner.surroundings) this.detectors.catchUp(realm, runner.surroundings.loadedEarlier());
    return run;
  }
}
