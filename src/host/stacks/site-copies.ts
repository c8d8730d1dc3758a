// A call site holds its frame's receiver and function, and so all that the function closes over.
// A copy keeps only what the site said about itself.
import { callSitesOf } from './frames.js';

const MOST_REMEMBERED = 5000;
const copiesByPlace = new Map<string, NodeJS.CallSite>();

const constant = (value: unknown) => (): unknown => value;

function makeCopy(site: NodeJS.CallSite): NodeJS.CallSite {
  const methods: Record<string, () => unknown> = {};
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(site))) {
    // Hashing a script is slow. So no inline source map can be found for a copy.
    if (name === 'constructor' || name === 'getScriptHash') continue;
    const value: unknown = Reflect.apply(Reflect.get(site, name) as () => unknown, site, []);
    methods[name] = constant(Object(value) === value ? undefined : value);
  }
  // Source-map support looks for the methods on the prototype.
  return Object.create(methods) as NodeJS.CallSite;
}

/** A site for a place that no stack has passed through. Source maps apply to it like any other. */
export function siteAt(file: string, line: number, column: number): NodeJS.CallSite {
  const [model] = callSitesOf(new Error());
  const methods = Object.fromEntries(
    Object.getOwnPropertyNames(Object.getPrototypeOf(model)).map((name) => [name, constant(null)]),
  );
  return Object.create({
    ...methods,
    getFileName: constant(file),
    getScriptNameOrSourceURL: constant(file),
    getLineNumber: constant(line),
    getColumnNumber: constant(column),
    isToplevel: constant(true),
    toString: constant(`${file}:${line}:${column}`),
  }) as NodeJS.CallSite;
}

export const placeOf = (site: NodeJS.CallSite): string =>
  `${site.getFileName()}:${site.getLineNumber()}:${site.getColumnNumber()}`;

/** Copies are dear, so all stacks that pass through one place share one. */
export function copyOf(site: NodeJS.CallSite): NodeJS.CallSite {
  const place = placeOf(site);
  const known = copiesByPlace.get(place);
  if (known) return known;
  if (copiesByPlace.size >= MOST_REMEMBERED) copiesByPlace.clear();
  const copy = makeCopy(site);
  copiesByPlace.set(place, copy);
  return copy;
}
