import { statPath } from '../host/files/file-stats.js';
import { folderWith, portablePath } from '../host/project/project-root.js';
import { path } from '../host/built-ins/unspied.js';
import { BASELINE_FILE, plainPath, type Baseline } from './baseline.js';
import { KnownLeaks } from './known-leaks.js';
import { Moves } from './moves.js';
import { readBaseline } from './read-baseline.js';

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
    const { mtimeNs, size } = statPath(file);
    const stamp = `${file} ${mtimeNs} ${size}`;
    if (this.#latest?.stamp !== stamp) this.#latest = { stamp, baseline: readBaseline(file).files };
    return this.#latest.baseline;
  }
}
