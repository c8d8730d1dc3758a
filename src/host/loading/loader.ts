// Vitest starts a process for each test file, and compiling the engine anew would be most of what leakproof costs it.
// So the engine comes in parts, of which a clean file needs only the core, and V8's compiled code for each is kept in
// node_modules/.cache. Without that folder everything works, a little more slowly.
import type { Script } from 'node:vm';
import { isCostWanted, LOADING_TIMES } from '../../core/costs.js';

let startedAt = isCostWanted(process.env) ? performance.now() : undefined;

// Taken now, since a part may be loaded in the middle of a test that has mocked them.
const { getBuiltinModule } = process;
const { Buffer } = getBuiltinModule('buffer');
const { closeSync, fstatSync, openSync, readSync, statSync, writeSync } = getBuiltinModule('fs');
const { mkdirSync, readdirSync, renameSync, unlinkSync } = getBuiltinModule('fs');
const { createRequire, Module } = getBuiltinModule('module');
const { sep } = getBuiltinModule('path');
const { cachedDataVersionTag } = getBuiltinModule('v8');
const { Script: RealScript } = getBuiltinModule('vm');
const { threadId } = getBuiltinModule('worker_threads');
const { crc32 } = getBuiltinModule('zlib');

/** The file names of the parts, which scripts/engine-parts.js finds. */
declare const ENGINE_PARTS: string[];

const HERE = __dirname + sep;
const CORE = 'core.cjs';
/** In bytes. Less is compiled sooner than another file is read. */
const SMALLEST_CACHED = 2048;
const WRAPPER = [Buffer.from('(function (exports, require, module, __filename, __dirname) {'), Buffer.from('\n})')];
const requireHere = createRequire(__filename);

/** readFileSync() and writeFileSync() would call whatever a test has put in the place of these functions. */
function withFile<T>(file: string, flags: 'r' | 'w', work: (fd: number) => T): T {
  const fd = openSync(file, flags);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

function readAll(fd: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(Number(fstatSync(fd, { bigint: true }).size));
  for (let filled = 0, count; filled < bytes.length; filled += count) {
    count = readSync(fd, bytes, filled, bytes.length - filled, null);
    if (count === 0) throw new Error('The file has shrunk.');
  }
  return bytes;
}

/** All are read now, outside the heap. A test may mock the file system, or use up the descriptors. */
const sources = new Map(ENGINE_PARTS.map((name) => [name, withFile(HERE + name, 'r', readAll)]));
/** A test may empty Node's own list, and a second core would know nothing of the first. */
const loaded = new Map<string, NodeJS.Module>();
/** Parts for which no compiled code was found. */
const uncached = new Map<string, Script>();

/** V8 checks only its own version and flags, and the source's length, so `build` tells one build from another. */
function findCache(): { folder: string; build: string } | undefined {
  const packages = __dirname.split(sep).slice(0, -3);
  if (packages.at(-1) !== 'node_modules') return undefined;
  const { ino, ctimeNs } = statSync(HERE + CORE, { bigint: true });
  return { folder: [...packages, '.cache', 'leakproof', ''].join(sep), build: `${process.version}-${ino}-${ctimeNs}` };
}

const cache = findCache();

const cacheFileOf = (name: string): string | undefined =>
  cache && `${cache.folder}${cache.build}-${cachedDataVersionTag()}-${name}.v8`;

/** With the file's name in it, so that the code of another part or build does not pass either. */
const checksumOf = (file: string, code: Buffer): Buffer => Buffer.from(Uint32Array.of(crc32(code, crc32(file))).buffer);

/** V8 trusts all but the header of compiled code, and crashes on a damaged byte. So a file ends with a checksum. */
function readIfIntact(file: string): Buffer | undefined {
  try {
    const bytes = withFile(file, 'r', readAll);
    const code = bytes.subarray(0, -Uint32Array.BYTES_PER_ELEMENT);
    return checksumOf(file, code).equals(bytes.subarray(code.length)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function save(file: string, script: Script): void {
  const { folder, build } = cache!;
  const draft = `${file}.${process.pid}-${threadId}`;
  try {
    mkdirSync(folder, { recursive: true });
    for (const other of readdirSync(folder)) if (!other.startsWith(build)) unlinkSync(folder + other);
    const code = script.createCachedData();
    const bytes = Buffer.concat([code, checksumOf(file, code)]);
    if (withFile(draft, 'w', (fd) => writeSync(fd, bytes)) === bytes.length) renameSync(draft, file);
  } catch {
    // The folder is read-only, or another worker is saving the same.
  }
}

function loadPart(name: string, source: Buffer): NodeJS.Module {
  const filename = HERE + name;
  const cacheFile = source.length < SMALLEST_CACHED ? undefined : cacheFileOf(name);
  const cachedData = cacheFile === undefined ? undefined : readIfIntact(cacheFile);
  const text = Buffer.concat([WRAPPER[0]!, source, WRAPPER[1]!]).toString('latin1');
  const script = new RealScript(text, { filename, cachedData });
  const part = Object.assign(new Module(filename), { filename, loaded: true });
  (script.runInThisContext() as (...args: unknown[]) => void)(part.exports, requireInPart, part, filename, __dirname);
  if (cacheFile !== undefined && (!cachedData || script.cachedDataRejected)) uncached.set(cacheFile, script);
  return part;
}

/** Node's list has each part, so the engine's other files get the same instance from a plain require(). */
function requireInPart(request: string): unknown {
  if (!request.startsWith('./')) return getBuiltinModule(request);
  const name = request.slice(2);
  const source = sources.get(name);
  if (!source) return requireHere(request);
  if (!loaded.has(name)) loaded.set(name, (requireHere.cache[HERE + name] ??= loadPart(name, source)));
  return loaded.get(name)!.exports;
}

export function load(name: string): unknown {
  requireInPart(`./${CORE}`);
  const part = requireInPart(`./${name}.cjs`);
  if (startedAt !== undefined) Reflect.set(process, LOADING_TIMES, [performance.now() - startedAt]);
  startedAt = undefined;
  return part;
}

/** Called when a file has ended, since only functions that have run are compiled. */
export function keepCompiledCode(): void {
  for (const [file, script] of uncached) save(file, script);
  uncached.clear();
}
