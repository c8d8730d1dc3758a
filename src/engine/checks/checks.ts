// Explicit checks. They are assertions: they do not wait for a teardown, and the mode does not soften them.
import { releasable } from '../../cleanup/policy.js';
import { release } from '../../cleanup/release.js';
import { context } from '../../ledger/context.js';
import { ledger } from '../../ledger/ledger.js';
import { currentOwner } from '../../ledger/owners.js';
import { onlyRunningTest } from '../../ledger/running-tests.js';
import type { Entry } from '../../ledger/entry.js';
import { Scope } from '../../ledger/scope.js';
import type { Settings } from '../parse-options.js';
import { preferencesOf, type Realm } from '../preferences.js';
import { recogniseLoadedClasses } from '../../probes/toolkit/emitters.js';
import { announceLoaded } from '../../probes/toolkit/modules.js';
import { sweep } from '../../probes/toolkit/watch.js';
import { toFinding, type Finding } from '../../ledger/finding.js';
import { runningFile, startWatching } from '../engine.js';
import { nextTick } from '../../platform/unmocked.js';
import { isBorrowed } from '../../verdict/due.js';
import { watchedGaps } from '../../ledger/follow-ups.js';
import { entriesOf, findLeaked, forget } from '../../verdict/judge.js';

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

async function sweepSoon(scope: Scope, isAlone: boolean): Promise<void> {
  await nextTick();
  if (isAlone) sweep(scope);
}

async function judge(realm: Realm, scope: Scope): Promise<Finding[]> {
  const leaked = await findLeaked(
    () => entriesOf([scope]),
    settingsForChecks(realm),
    () => watchedGaps(scope),
  );
  return handOver(realm, leaked);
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
  await sweepSoon(test, onlyRunningTest() === test);
  return judge(realm, test);
}

/** A scope of its own for the user's code. */
export interface Check {
  scope: Scope;
  run<T>(work: () => T): T;
  /** Brings in what the code has opened that is seen only a tick later, or only by looking. */
  sweep(): Promise<void>;
}

/** What `body` leaves in the scope goes to the caller's. `loadedModules` lets the probes find pools made before them. */
export async function withCheck<T>(
  realm: Realm,
  loadedModules: NodeJS.Dict<NodeJS.Module>,
  body: (check: Check) => Promise<T>,
): Promise<T> {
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
    return await body({ scope, run: (work) => context.run(scope, work), sweep: () => sweepSoon(scope, isAlone()) });
  } finally {
    checksRunning -= 1;
    scope.hasEnded = true;
    // When the callback throws, what it left becomes its test's to answer for.
    passOn(scope);
  }
}

/** Judges only what the callback opens. */
export function checkCallback<T>(
  realm: Realm,
  work: () => T,
  loadedModules: NodeJS.Dict<NodeJS.Module>,
): Promise<{ value: Awaited<T>; findings: Finding[] }> {
  return withCheck(realm, loadedModules, async (check) => {
    const value = await check.run(work);
    await check.sweep();
    const findings = await judge(realm, check.scope);
    forget(entriesOf([check.scope]));
    return { value, findings };
  });
}

function passOn(check: Scope): void {
  const entries = entriesOf([check]);
  forget(entries);
  if (check.parent) for (const { resource, origin } of entries) ledger.open(resource, check.parent, origin);
}
