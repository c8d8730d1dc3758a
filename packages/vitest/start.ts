// Vitest transforms and evaluates its setup files for every test file, so this only makes the introductions.
import type { Modules } from '../../src/host/realms/host-modules.js';
import { engineLoader } from '../../src/host/loading/load-engine.js';
import type * as Adapter from './adapter.js';

// Through a variable, since Vite rejects a literal that this version of Vitest does not export.
const importFromVitest = (subpath: string): Promise<unknown> => import(/* @vite-ignore */ `vitest${subpath}`);

/** In the vm pools, Vitest serves this module, with a list of its own in place of Node's. */
const listSandboxModules = async (): Promise<Modules> =>
  (await import('node:module')).createRequire(import.meta.url).cache;

export function start(): Promise<void> {
  const { load, keepCompiledCode } = engineLoader();
  return (load('vitest') as typeof Adapter).attach({
    realm: globalThis,
    importFromVitest,
    listSandboxModules,
    onEnd: keepCompiledCode,
  });
}
