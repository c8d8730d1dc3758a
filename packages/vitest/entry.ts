// The `setupFiles` entry. Vitest transforms and evaluates it for every test file, so it only makes the introductions.
import * as vitest from 'vitest';
import { engineLoader, loadEngine } from '../../src/host.js';
import type * as Adapter from './adapter.js';
import type { VitestApi } from './vitest-api.js';

// Through a variable, since Vite rejects a literal that this version of Vitest does not export.
const importFromVitest = (subpath: string): Promise<unknown> => import(/* @vite-ignore */ `vitest/${subpath}`);

await loadEngine<typeof Adapter>('vitest').attach(globalThis, vitest as unknown as VitestApi, importFromVitest);
engineLoader().keepCompiledCode();
