import { workingDirectory } from '../built-ins/unmocked.js';
import { fileURLToPath, path } from '../built-ins/unspied.js';

/** Vite names some modules with a query, as in `poller.cjs?import`. */
export const toPath = (name: string): string =>
  name.startsWith('file:') ? fileURLToPath(name) : name.replace(/(\.\w+)\?[^\\/]*$/, '$1');

/** From the working directory, unless the file lies outside it. */
export function displayPath(file: string): string {
  const relative = path.relative(workingDirectory, file);
  const isInside = relative !== '' && !relative.startsWith('..') && !path.isAbsolute(relative);
  return isInside ? relative.replaceAll(path.sep, '/') : file;
}

const absolute = (file: unknown): string =>
  path.resolve(
    typeof file === 'object' && file !== null && 'href' in file ? fileURLToPath(String(file.href)) : String(file),
  );

/** For whatever node:fs takes as a path. */
export const describePath = (file: unknown): string => displayPath(absolute(file));
