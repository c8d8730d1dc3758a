// Vitest starts a process for each test file, and compiling the engine anew would be most of what leakproof costs it.
// So V8's compiled code is kept in node_modules/.cache. Without that folder everything works, a little more slowly.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { threadId } from 'node:worker_threads';
import { statPath } from './file-stats.js';

const requireHere = createRequire(import.meta.filename);
const CORE = join(import.meta.dirname, 'core.cjs');
const PACKAGES = join(import.meta.dirname, '../../..');

/** V8 checks only its own version and the source's length, so the name tells one build from another. */
function cacheFile(): string | undefined {
  if (basename(PACKAGES) !== 'node_modules') return undefined;
  const { ino, ctimeNs } = statPath(CORE);
  return join(PACKAGES, '.cache/leakproof', `${process.version}-${process.arch}-${ino}-${ctimeNs}.v8`);
}

function read(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

function save(file: string, script: Script): void {
  const draft = `${file}.${process.pid}-${threadId}`;
  try {
    // What is there belongs to another build or another Node.
    rmSync(dirname(file), { recursive: true, force: true });
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, file);
  } catch {
    // The folder is read-only, or another worker is saving the same.
  }
}

let saveIfNeeded: (() => void) | undefined;

function loadCore(): void {
  const file = cacheFile();
  const cachedData = file === undefined ? undefined : read(file);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(CORE, 'latin1')}\n})`;
  const script = new Script(source, { filename: CORE, cachedData });
  const core = Object.assign(new Module(CORE), { filename: CORE, loaded: true });
  (script.runInThisContext() as (...args: unknown[]) => void)(core.exports, requireHere, core, CORE, dirname(CORE));
  requireHere.cache[CORE] = core;
  if (file !== undefined && (!cachedData || script.cachedDataRejected)) saveIfNeeded = () => save(file, script);
}

export function load(name: string): unknown {
  if (!requireHere.cache[CORE]) loadCore();
  return requireHere(`./${name}.cjs`);
}

/** Called when a file has ended, since only functions that have run are compiled. */
export function keepCompiledCode(): void {
  saveIfNeeded?.();
  saveIfNeeded = undefined;
}
