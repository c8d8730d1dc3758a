import { statPath } from '../../platform/file-stats.js';
import { folderWith, portablePath } from '../../platform/project-root.js';
import { path } from '../../platform/unspied.js';
import { BASELINE_FILE, type Baseline } from './baseline.js';
import { KnownLeaks } from './known-leaks.js';
import { readBaseline } from './read-baseline.js';

/** Finds each test file's baseline. A Jest worker runs many files, so the latest is kept until it changes. */
export class Baselines {
  #latest: { stamp: string; baseline: Baseline } | undefined;

  /** From the nearest baseline above the test file. Undefined when nothing is known of the file. */
  knownLeaksOf(testFile: string, project: string | undefined): KnownLeaks | undefined {
    const root = folderWith(BASELINE_FILE, path.dirname(testFile));
    const entries = root && this.#load(path.join(root, BASELINE_FILE)).get(portablePath(root, testFile));
    if (!root || !entries) return undefined;
    return new KnownLeaks(
      root,
      entries.filter((entry) => entry.project === undefined || entry.project === project),
    );
  }

  #load(file: string): Baseline {
    const { mtimeNs, size } = statPath(file);
    const stamp = `${file} ${mtimeNs} ${size}`;
    if (this.#latest?.stamp !== stamp) this.#latest = { stamp, baseline: readBaseline(file) };
    return this.#latest.baseline;
  }
}
