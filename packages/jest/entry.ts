// The `setupFilesAfterEnv` or `setupFiles` entry. Jest evaluates it for every test file, so it only makes the introductions.
import { loadedModules, loadEngine } from '../../src/platform/load-engine.js';
import type * as Adapter from './adapter.js';

loadEngine<typeof Adapter>('jest').attach(globalThis, () => module.require('node:path'), loadedModules());
