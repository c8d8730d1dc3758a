// Vitest's global setup and reporters have a process of their own. A worker can still outlive a file, and so does its
// environment's code.
import { exportsOfProject, hostModules, type Modules } from '../../src/host/realms/host-modules.js';
import type { Surroundings } from '../../src/run/entry-points/runner.js';
import {
  customEnvironmentOf,
  exportsOfOwnModules,
  isInEvaluatedEnvironment,
  keepsGlobals,
  type WorkerState,
} from './vitest-api.js';

let hasWorkerFixture = false;

/** Such a fixture's value can be handed anything, and is torn down after the file. */
export function noteWorkerFixture(): void {
  hasWorkerFixture = true;
}

export function surroundingsOf(state: WorkerState, sandboxModules: Modules | undefined): Surroundings {
  const environment = customEnvironmentOf(state);
  return {
    authorOf: (frame) => (environment?.hasFrame(frame) ? 'outside' : environment && frame.package ? 'either' : 'file'),
    isUnnamedOutsider: (origin) => environment !== undefined && origin.innerSites.some(isInEvaluatedEnvironment),
    // The environment and the setup files share a realm, so their objects cannot be told apart.
    isFilesObject: () => !environment,
    isOutsideServer: () => false,
    canReachFile: () => environment !== undefined || hasWorkerFixture || keepsGlobals(state),
    loadedEarlier: () => ({
      sandboxModules: sandboxModules ?? {},
      exports: [...exportsOfOwnModules(state), ...exportsOfProject(sandboxModules ?? hostModules)],
    }),
  };
}
