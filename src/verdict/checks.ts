// Explicit checks. They are assertions: they do not wait for a teardown, and the mode does not soften them.
import { context } from '../ledger/context.js';
import { ledger } from '../ledger/ledger.js';
import { currentOwner } from '../ledger/ownership.js';
import { onlyRunningTest } from '../ledger/running-tests.js';
import type { Entry } from '../ledger/resource.js';
import { Scope } from '../ledger/scope.js';
import type { Settings } from '../options.js';
import { preferencesOf, type Realm } from '../preferences.js';
import { recogniseLoadedClasses } from '../probes/emitters.js';
import { announceLoaded } from '../probes/modules.js';
import { sweep } from '../probes/watch.js';
import { toFinding, type Finding } from '../report/finding.js';
import { runningFile, startWatching } from '../session.js';
import { nextTick } from '../unmocked.js';
import { isBorrowed } from './due.js';
import { entriesOf, findLeaked, forget, releasable, release } from './judge.js';

export const settingsForChecks = (realm: Realm): Settings => ({ ...preferencesOf(realm).settings, mode: 'fail' });

let checksRunning = 0;

/** The caller now knows of these leaks, so nothing else reports them. */
export function handOver(realm: Realm, leaked: Entry[]): Finding[] {
  const findings = leaked.map(toFinding);
  const run = runningFile(realm);
  if (run) {
    run.adopt(leaked);
  } else {
    // No end of file will come to close them, and a failed check should not also hang the process.
    const entries = releasable(leaked, preferencesOf(realm).settings);
    forget(leaked);
    release(entries.filter(isBorrowed));
    for (const { resource } of entries) resource.unref?.();
  }
  return findings;
}

async function judge(realm: Realm, scope: Scope, isAlone: boolean): Promise<Finding[]> {
  await nextTick();
  if (isAlone) sweep(scope);
  return handOver(realm, await findLeaked(() => entriesOf([scope]), settingsForChecks(realm)));
}

/** Judges all that the running test has opened so far. */
export async function checkTest(realm: Realm): Promise<Finding[]> {
  if (preferencesOf(realm).isForcedOff) return [];
  if (!runningFile(realm)) {
    throw new Error('leakproof: without the setup entry, pass a callback: await expectNoLeaks(() => work()).');
  }
  const test = currentOwner()?.test;
  if (!test?.isRunning)
    throw new Error('leakproof: outside a test, pass a callback: await expectNoLeaks(() => work()).');
  return judge(realm, test, onlyRunningTest() === test);
}

/** Judges only what the callback opens. `loadedModules` lets the probes find pools that were made before them. */
export async function checkCallback<T>(
  realm: Realm,
  work: () => T,
  loadedModules: NodeJS.Dict<NodeJS.Module>,
): Promise<{ value: Awaited<T>; findings: Finding[] }> {
  startWatching(realm);
  if (!runningFile(realm)) {
    recogniseLoadedClasses(loadedModules);
    announceLoaded(loadedModules);
  }
  const parent = currentOwner();
  const scope = new Scope('check', parent);
  if (!parent) scope.allowances.push(...preferencesOf(realm).allowances);
  const isAlone = (): boolean => checksRunning === 1 && (!parent?.isRunning || onlyRunningTest() !== undefined);

  checksRunning += 1;
  try {
    if (isAlone()) sweep(parent);
    const value = await context.run(scope, work);
    const findings = await judge(realm, scope, isAlone());
    forget(entriesOf([scope]));
    return { value, findings };
  } finally {
    checksRunning -= 1;
    scope.hasEnded = true;
    // When the callback throws, what it left becomes its test's to answer for.
    passOn(scope);
  }
}

function passOn(check: Scope): void {
  const entries = entriesOf([check]);
  forget(entries);
  if (check.parent) for (const { resource, origin } of entries) ledger.open(resource, check.parent, origin);
}
