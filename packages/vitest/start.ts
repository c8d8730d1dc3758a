// Vitest transforms and evaluates its setup files for every test file, so this only makes the introductions.
import { engineLoader } from '../../src/host.js';
import type * as Adapter from './adapter.js';

// Through a variable, since Vite rejects a literal that this version of Vitest does not export.
const importFromVitest = (subpath: string): Promise<unknown> => import(/* @vite-ignore */ `vitest${subpath}`);

export function start(): Promise<void> {
  const { load, keepCompiledCode } = engineLoader();
  return (load('vitest') as typeof Adapter).attach(globalThis, importFromVitest, keepCompiledCode);
}
