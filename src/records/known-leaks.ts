// What the baseline still allows one test file.
import path from 'node:path';
import { folderWith, portablePath } from '../project-root.js';
import type { Group } from '../report/groups.js';
import { statSync } from '../unmocked.js';
import { BASELINE_FILE, fingerprintKey, fingerprintOf, type Baseline, type BaselineEntry } from './baseline.js';
import { readBaseline } from './read-baseline.js';
import { describeGroup } from './describe-group.js';

/** An entry, with how many more leaks it lets through. */
export interface Pass {
  test: string | null;
  left: number;
}

/** A Jest worker runs many files. */
let latest: { stamp: string; baseline: Baseline } | undefined;

function loadBaseline(file: string): Baseline {
  const { mtimeMs, size } = statSync(file);
  const stamp = `${file} ${mtimeMs} ${size}`;
  if (latest?.stamp !== stamp) latest = { stamp, baseline: readBaseline(file) };
  return latest.baseline;
}

export class KnownLeaks {
  readonly #passes = new Map<string, Pass[]>();

  private constructor(
    private readonly root: string,
    entries: BaselineEntry[],
  ) {
    for (const entry of entries) {
      const key = fingerprintKey(entry);
      if (!this.#passes.has(key)) this.#passes.set(key, []);
      this.#passes.get(key)!.push({ test: entry.test, left: entry.count });
    }
  }

  /** From the nearest baseline above the test file. Undefined when nothing is known of the file. */
  static of(testFile: string, project: string | undefined): KnownLeaks | undefined {
    const root = folderWith(BASELINE_FILE, path.dirname(testFile));
    const entries = root && loadBaseline(path.join(root, BASELINE_FILE)).get(portablePath(root, testFile));
    if (!root || !entries) return undefined;
    return new KnownLeaks(
      root,
      entries.filter((entry) => entry.project === undefined || entry.project === project),
    );
  }

  /**
   * Takes a pass for as many of the group's leaks as are known. Where the test's own run out, it takes those of a test
   * that does not run: that one has been renamed, or was filtered out and would have been the first to open it.
   */
  claim(test: string | null, group: Group, willRun: (test: string) => boolean): Pass[] {
    const passes = this.#passes.get(fingerprintKey(fingerprintOf(describeGroup(group, this.root)))) ?? [];
    const usable = [
      ...passes.filter((pass) => pass.test === test),
      ...passes.filter((pass) => pass.test !== null && !willRun(pass.test)),
    ];
    const taken: Pass[] = [];
    for (const pass of usable)
      for (; pass.left > 0 && taken.length < group.leak.count; pass.left -= 1) taken.push(pass);
    return taken;
  }
}
