// For the adapter of a test runner.
import { untestedWarning, type RunnerTitle } from '../../core/runner-versions.js';
import { context } from '../../host/async/context.js';
import { warn } from '../../host/built-ins/unmocked.js';
import { timed } from '../../host/costs.js';
import { isFirstInRun } from '../../host/project/once-per-run.js';
import type { Realm } from '../../host/realms/realm.js';
import { FileFailures } from '../failures/file-failures.js';
import type { FileRun, Runner } from '../file-run.js';
import { engine } from '../instance.js';

export { Scope } from '../../core/scope.js';
export type { Author, LoadedEarlier, Surroundings } from '../../core/surroundings.js';
export type { Faults } from '../failures/faults.js';
export type { FileRun } from '../file-run.js';

export const shouldBeginFile = (realm: Realm): boolean => engine.shouldBeginFile(realm);

export function beginFile(realm: Realm, runner: Runner): FileRun {
  const run = timed('each file', () => engine.beginFile(realm, runner))();
  const { faultsFolder } = engine.preferencesOf(realm);
  if (faultsFolder) run.failures = new FileFailures(engine, realm, runner.file, faultsFolder);
  return run;
}

export const resetPreferences = (realm: Realm): void => engine.resetPreferences(realm);

/** For a run that has only a setup entry. Otherwise the main process says this. */
export function warnOfUntested(runner: RunnerTitle, version: string): void {
  if (context.unowned(() => isFirstInRun(runner))) warn(untestedWarning(runner, version));
}

/** For a stub that the runner itself sets. */
export const excuseGlobal = (name: string): void => engine.detectors.tell('stubbedGlobal', name);

/** For a signal that the runner makes for one test ahead of time. */
export const excuseSignal = (signal: object): void => engine.detectors.tell('runnersSignal', signal);

export { listenersOf } from '../../detectors/listeners/event-target-listeners.js';
