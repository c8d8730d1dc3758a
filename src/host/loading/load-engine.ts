// Entries are evaluated once per test file, and under Jest inside a sandbox. The engine is loaded past the runner, by
// Node itself: once per process, out of reach of module mocks, and holding on to no sandbox.
// Each entry is bundled with its own copy of this file, and lies beside the `engine` folder.
import type { Modules } from '../realms/host-modules.js';

import type * as Loader from './loader.js';

export const loadEngine = <T>(name: string): T => engineLoader().load(name) as T;

export function engineLoader(): typeof Loader {
  if (typeof process === 'undefined' || !process.versions?.node) {
    throw new Error("leakproof runs in Node only: browsers, and so Vitest's browser mode, are not supported.");
  }
  if (typeof process.getBuiltinModule !== 'function') {
    throw new Error(`leakproof needs Node 20.19, 22.12 or newer, but this is Node ${process.versions.node}.`);
  }
  const realProcess = process.getBuiltinModule('node:vm').runInThisContext('process') as NodeJS.Process;
  return realProcess.getBuiltinModule('node:module').createRequire(import.meta.url)(
    './engine/loader.cjs',
  ) as typeof Loader;
}

/** The CommonJS modules that the caller's world has loaded. Jest has a registry of its own. */
export function loadedModules(): Modules {
  const own = typeof module === 'object' ? (module.require as NodeJS.Require | undefined)?.cache : undefined;
  return own ?? process.getBuiltinModule('node:module').createRequire(import.meta.url).cache;
}
