import { assertSupported, hooksError, isUntested } from '../../src/core/runner-versions.js';
import type { Modules } from '../../src/host/realms/host-modules.js';
import type { Realm } from '../../src/host/realms/realm.js';
import { shouldBeginFile, warnOfUntested } from '../../src/run/entry-points/runner.js';
import type { ProjectConfig } from './circus.js';
import { JestFile } from './jest-file.js';
import { addEventHandler, captureRuntime, jestVersion, mockMakersOf } from './jest-internals.js';
import { linkOf } from './link.js';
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
  if (isUntested('Jest', jestVersion()) && !linkOf(config)?.resultsFolder) warnOfUntested('Jest', jestVersion());
  if (/jest-jasmine2/.test(config.testRunner)) {
    throw new Error(
      "leakproof needs Jest's default runner, jest-circus. Remove `testRunner` from Jest's configuration.",
    );
  }
  const surroundings = new JestSurroundings(realm, environment.constructor, loadedModules);
  return new JestFile(realm, config, testPath, surroundings, mockMakersOf(environment));
}

/** What the entry, which Jest evaluates in the sandbox, can do and the engine cannot. */
interface Entry {
  realm: Realm;
  requireInSandbox: () => unknown;
  loadedModules: Modules;
  onEnd: () => void;
}

function listen({ realm, requireInSandbox, loadedModules, onEnd }: Entry): JestFile | undefined {
  const runtime = captureRuntime(requireInSandbox);
  const file = begin(realm, runtime._config, runtime._testPath, runtime._environment, loadedModules);
  if (!file) return undefined;
  file.onEnd = onEnd;
  addEventHandler(realm, runtime, file.handleEvent);
  return file;
}

/** For a setup file. */
export function attach(entry: Entry): void {
  const { realm } = entry;
  if (!shouldBeginFile(realm)) return;
  const version = jestVersion();
  assertSupported('Jest', version);
  if (!isUntested('Jest', version)) return void listen(entry);
  try {
    const file = listen(entry);
    // A public hook runs whatever has become of the private ones.
    (realm as { beforeEach?(hook: () => void): void }).beforeEach?.(() => {
      if (file && !file.hasHeardOfTest) throw hooksError('Jest', version);
    });
  } catch (error) {
    throw error instanceof TypeError ? hooksError('Jest', version, error) : error;
  }
}
