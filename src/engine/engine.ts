// The state of this process: whether the probes are in, and which file is running.
import { setCurrentRealm } from '../platform/realm.js';
import { startContext } from '../ledger/context.js';
import { followSharedIo } from '../ledger/shared-io.js';
import { preferencesOf, type Realm } from './preferences.js';
import { catchUp } from '../probes/toolkit/first-uses.js';
import { PROBES } from '../probes/index.js';
import { announceRealm, install } from '../probes/toolkit/watch.js';
import { followThreadPoolJobs } from '../ledger/work-in-flight.js';
import { FileRun, type Runner } from './file-run.js';

// Weak, because a file that fails to load is never ended, and must not keep its sandbox.
let latest: WeakRef<FileRun> | undefined;
const runsByRealm = new WeakMap<Realm, FileRun>();
let isWatching = false;

export function startWatching(realm: Realm): void {
  if (!isWatching) installProbes();
  announceRealm(realm);
}

function installProbes(): void {
  isWatching = true;
  startContext();
  followSharedIo();
  followThreadPoolJobs();
  install(PROBES);
}

export function runningFile(realm: Realm): FileRun | undefined {
  const run = runsByRealm.get(realm);
  return run?.scope.hasEnded ? undefined : run;
}

/** False when detection is off, and when the file has begun already because the entry is listed twice. */
export const shouldBeginFile = (realm: Realm): boolean => !preferencesOf(realm).isForcedOff && !runningFile(realm);

export function beginFile(realm: Realm, runner: Runner): FileRun {
  latest?.deref()?.discard();
  startWatching(realm);
  setCurrentRealm(realm);
  const run = new FileRun(preferencesOf(realm), runner);
  latest = new WeakRef(run);
  runsByRealm.set(realm, run);
  if (runner.surroundings) catchUp(realm, runner.surroundings.loadedEarlier());
  return run;
}
