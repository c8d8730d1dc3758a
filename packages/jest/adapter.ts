import { assertSupported } from '../../src/model/runner-versions.js';
import type { Modules } from '../../src/platform/host-modules.js';
import type { Realm } from '../../src/platform/realm.js';
import { shouldBeginFile } from '../../src/engine/doors/runner.js';
import type { ProjectConfig } from './circus.js';
import { JestFile } from './jest-file.js';
import { addEventHandler, captureRuntime, jestVersion } from './jest-internals.js';
import { JestSurroundings } from './surroundings.js';

/** For a test environment, which hears circus events by itself. */
export function begin(
  realm: Realm,
  config: ProjectConfig,
  testPath: string,
  environment: object,
  loadedModules: Modules = {},
): JestFile | undefined {
  if (!shouldBeginFile(realm)) return undefined;
  assertSupported('Jest', jestVersion());
  if (/jest-jasmine2/.test(config.testRunner)) {
    throw new Error(
      "leakproof needs Jest's default runner, jest-circus. Remove `testRunner` from Jest's configuration.",
    );
  }
  return new JestFile(realm, config, testPath, new JestSurroundings(realm, environment, loadedModules));
}

/** For a setup file. */
export function attach(realm: Realm, requireInSandbox: () => unknown, loadedModules: Modules): void {
  if (!shouldBeginFile(realm)) return;
  assertSupported('Jest', jestVersion());
  const runtime = captureRuntime(requireInSandbox);
  const file = begin(realm, runtime._config, runtime._testPath, runtime._environment.constructor, loadedModules);
  if (file) addEventHandler(realm, runtime, file.handleEvent);
}
