// The `setupFilesAfterEnv` or `setupFiles` entry. Jest evaluates it for every test file, so it only makes the introductions.
import { engineLoader, loadedModules } from '../../src/host/loading/load-engine.js';
import type * as Adapter from './adapter.js';

const { load, keepCompiledCode } = engineLoader();
(load('jest') as typeof Adapter).attach({
  realm: globalThis,
  requireInSandbox: () => module.require('node:path'),
  loadedModules: loadedModules(),
  onEnd: keepCompiledCode,
});
