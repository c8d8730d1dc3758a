// The `setupFiles` entry. Vitest transforms and evaluates it for every test file, so it only makes the introductions.
import { engineLoader } from '../../src/host.js';
import type * as Adapter from './adapter.js';

// Through a variable, since Vite rejects a literal that this version of Vitest does not export.
const importFromVitest = (subpath: string): Promise<unknown> => import(/* @vite-ignore */ `vitest${subpath}`);

const { load, keepCompiledCode } = engineLoader();
await (load('vitest') as typeof Adapter).attach(globalThis, importFromVitest, keepCompiledCode);
