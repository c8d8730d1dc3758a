import { crc32 } from 'node:zlib';
import { readFileSync } from '../host/built-ins/unmocked.js';
import { path } from '../host/built-ins/unspied.js';
import { writeAtomically } from '../host/files/atomic-write.js';
import { statPath } from '../host/files/file-stats.js';
import { folderWith, portablePath } from '../host/project/project-root.js';
import { BASELINE_FILE, plainPath, type Baseline, type BaselineEntry } from './baseline.js';
import { KnownLeaks } from './known-leaks.js';
import { Moves } from './moves.js';
import { readBaseline } from './read-baseline.js';

function unlessItFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Vitest starts a process for each test file. The first leaves the entries as plain JSON, which needs no library. */
function readOnce(file: string, stamp: string): Baseline {
  const project = folderWith('node_modules', path.dirname(file));
  if (!project) return readBaseline(file).files;
  const cache = path.join(project, 'node_modules/.cache/leakproof-baselines', `${crc32(file)}.json`);
  const kept = unlessItFails(
    () => JSON.parse(readFileSync(cache, 'utf8')) as { stamp: string; files: [string, BaselineEntry[]][] } | null,
  );
  if (kept?.stamp === stamp) return new Map(kept.files);
  const { files } = readBaseline(file);
  unlessItFails(() => writeAtomically(cache, JSON.stringify({ stamp, files: [...files] })));
  return files;
}

/** Finds each test file's baseline. A Jest worker runs many files, so the latest is kept until it changes. */
export class Baselines {
  #latest: { stamp: string; baseline: Baseline } | undefined;

  /** From the nearest baseline above the test file. Undefined when there is none. */
  knownLeaksOf(testFile: string, project: string | undefined): KnownLeaks | undefined {
    const root = folderWith(BASELINE_FILE, path.dirname(testFile));
    if (!root) return undefined;
    const moves = new Moves(root, this.#load(path.join(root, BASELINE_FILE)));
    return new KnownLeaks(moves, plainPath(portablePath(root, testFile)), project);
  }

  #load(file: string): Baseline {
    // No other checkout has this stamp, so what a CI cache brings back is never trusted.
    const { ino, ctimeNs, size } = statPath(file);
    const stamp = `${file} ${ino} ${ctimeNs} ${size}`;
    if (this.#latest?.stamp !== stamp) this.#latest = { stamp, baseline: readOnce(file, stamp) };
    return this.#latest.baseline;
  }
}
