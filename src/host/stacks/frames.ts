// Reads V8's stacks, and tells who wrote the code of each frame.
import type { Frame } from '../../core/origin.js';
import { filesWith } from '../../core/package-roles.js';
import { fileURLToPath, path } from '../built-ins/unspied.js';
import { toPath } from '../files/paths.js';

export const OWN_DIRECTORY = path.dirname(path.dirname(fileURLToPath(import.meta.url))) + path.sep;
/** Vite bundles the user's configuration into `.vite-temp`, which is no package. */
const PACKAGE_IN_PATH = /.*[\\/]node_modules[\\/](?!\.vite-temp)((?:@[^\\/]+[\\/])?[^\\/]+)/;
const GO_BETWEEN = filesWith('go-between');

/** Vite writes a path with `/` on Windows too. */
const OWN_DIRECTORY_IN_VITE = OWN_DIRECTORY.replaceAll(path.sep, '/');

export const isOwnFile = (file: string): boolean =>
  file.startsWith(OWN_DIRECTORY) || file.startsWith(OWN_DIRECTORY_IN_VITE);

type Place = Omit<Frame, 'site'>;

/** Null for a file whose frames are left out. */
function placeOf(name: string): Place | null {
  if (name.startsWith('node:')) return { file: name, source: 'node' };
  const file = toPath(name);
  if (isOwnFile(file) || GO_BETWEEN.test(file)) return null;
  const library = PACKAGE_IN_PATH.exec(file)?.[1]?.replace('\\', '/');
  return library === undefined ? { file, source: 'user' } : { file, source: 'package', package: library };
}

const places = new Map<string, Place | null>();

export function authorshipOf(name: string): Place | null {
  let place = places.get(name);
  if (place === undefined) places.set(name, (place = placeOf(name)));
  return place;
}

export function toFrame(site: NodeJS.CallSite): Frame | undefined {
  const name = site.getFileName();
  const place = name ? authorshipOf(name) : null;
  return place ? { file: place.file, source: place.source, package: place.package, site } : undefined;
}

export function callSitesOf(stack: Error | NodeJS.CallSite[]): NodeJS.CallSite[] {
  if (Array.isArray(stack)) return stack;
  const original = Error.prepareStackTrace;
  Error.prepareStackTrace = (_error, sites) => sites;
  try {
    const sites: unknown = stack.stack;
    return Array.isArray(sites) ? (sites as NodeJS.CallSite[]) : [];
  } finally {
    Error.prepareStackTrace = original;
  }
}
