// A test file reads only the nearest baseline above it, so that is the one to which its leaks must go.
import path from 'node:path';
import type { FileRecord } from '../../../src/core/record.js';
import { groupBy } from '../../../src/core/group-by.js';
import { folderWith, isOutside, portablePath } from '../../../src/host/project/project-root.js';
import { BASELINE_FILE, type Baseline } from '../../../src/baseline/baseline.js';
import { packageFinder, withPaths } from '../report/place.js';

interface Sorted {
  /** By the baseline's folder, with paths from there. */
  homes: Map<string, FileRecord[]>;
  /** Packages that lie outside the project, by the way to them. */
  elsewhere: string[];
}

/** A baseline of the project's own would hide one above it, and with that the entries which it has for the project. */
function defaultHome(records: FileRecord[], root: string, load: (folder: string) => Baseline): string {
  const above = folderWith(BASELINE_FILE, root);
  if (!above || above === root) return root;
  // A package that has moved is still listed under its old path.
  if (records.some(({ findings }) => findings.some(({ status }) => status === 'known'))) return above;
  return [...load(above).keys()].some((file) => file.startsWith(`${portablePath(above, root)}/`)) ? above : root;
}

export function sortByHome(records: FileRecord[], root: string, load: (folder: string) => Baseline): Sorted {
  const wayTo = packageFinder(records, root);
  const fallback = defaultHome(
    records.filter((record) => wayTo(record) === ''),
    root,
    load,
  );
  const placed = records
    .filter((record) => !isOutside(wayTo(record)))
    .map((record) => {
      const packageFolder = path.resolve(root, wayTo(record));
      const nearest = folderWith(BASELINE_FILE, path.dirname(path.resolve(packageFolder, record.file)));
      const home = nearest && !isOutside(portablePath(root, nearest)) ? nearest : fallback;
      const fromHome = (file: string): string => portablePath(home, path.resolve(packageFolder, file));
      return { home, record: home === packageFolder ? record : withPaths(record, fromHome) };
    });
  const homes = [...groupBy(placed, ({ home }) => home)].map(
    ([home, own]) => [home, own.map(({ record }) => record)] as const,
  );
  return { homes: new Map(homes), elsewhere: [...new Set(records.map(wayTo).filter(isOutside))] };
}
