import { existsSync } from '../built-ins/unmocked.js';
import { path } from '../built-ins/unspied.js';

/** The nearest folder, from `start` upwards, that has a file of this name. */
export function folderWith(name: string, start: string): string | undefined {
  if (existsSync(path.join(start, name))) return start;
  const parent = path.dirname(start);
  return parent === start ? undefined : folderWith(name, parent);
}

/** Paths that are stored start here, so that they do not depend on the subfolder in which a command is run. */
export const projectRootOf = (directory: string): string => folderWith('package.json', directory) ?? directory;

/** The same in every checkout and on every system. */
export const portablePath = (root: string, file: string): string => path.relative(root, file).replaceAll(path.sep, '/');

/** Whether a portable path leads out of the folder at which it starts. */
export const isOutside = (way: string): boolean => way.split('/')[0] === '..';
