import { createRequire } from 'node:module';
import { realPathOf } from '../files/disk.js';
import { path } from '../built-ins/unspied.js';

/** The real folder of a package, as code in `from` would find it. */
export function findPackage(name: string, from: string): string | undefined {
  try {
    return path.dirname(createRequire(path.join(from, 'index.js')).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

/** The real folder of the script that Node was started with. */
const programFolder = (): string => path.dirname(realPathOf(path.resolve(process.argv[1] ?? 'index.js')));

/** Whether that script belongs to one of these packages. */
export const isProgramOf = (...names: string[]): boolean =>
  names.some((name) => {
    const folder = findPackage(name, programFolder());
    return folder !== undefined && (programFolder() + path.sep).startsWith(folder + path.sep);
  });
