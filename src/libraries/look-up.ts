// Questions to the catalogue.
import type { Kind } from '../model/kinds.js';
import { CATALOGUE, type Library, type Role } from './catalogue.js';
import { FRONT_ENDS } from './idioms/front-ends.js';
import type { Idiom } from './idioms/idiom.js';
import { SERVICES } from './idioms/services.js';

/** The first row that fits counts. Each is proved in fixtures/libraries. */
const IDIOMS: readonly Idiom[] = [...FRONT_ENDS, ...SERVICES];

const playing = (role: Role): Library[] => CATALOGUE.filter(({ roles }) => roles?.includes(role));

const isNamed = ({ packages }: Pick<Library, 'packages'>, name: string): boolean =>
  packages.some((known) => (known.endsWith('*') ? name.startsWith(known.slice(0, -1)) : name === known));

/** Gives a test of a package's name. */
export function packageWith(role: Role): (name: string | undefined) => boolean {
  const libraries = playing(role);
  return (name) => name !== undefined && libraries.some((library) => isNamed(library, name));
}

const SEPARATOR = String.raw`[\\/]`;

const inPath = (name: string): string =>
  name
    .replaceAll('.', '\\.')
    .replace('/', SEPARATOR)
    .replace('*', String.raw`[^\\/]*`);

/** Matches the path of each file of the packages with that role, and none of a dependency that is nested in one. */
export function filesWith(role: Role): RegExp {
  const libraries = playing(role);
  const names = libraries.flatMap(({ packages }) => packages.map(inPath)).join('|');
  const installed = `${SEPARATOR}node_modules${SEPARATOR}(${names})(?!.*${SEPARATOR}node_modules${SEPARATOR})${SEPARATOR}`;
  return new RegExp([installed, ...libraries.flatMap(({ files }) => files?.source ?? [])].join('|'));
}

type Fact = Exclude<keyof Library, 'packages' | 'files' | 'roles'>;

/** Of every library that has one, or of those with a role. */
export const listFacts = <Name extends Fact>(fact: Name, role?: Role): NonNullable<Library[Name]>[] =>
  (role ? playing(role) : CATALOGUE).map((library) => library[fact]).filter((value) => value !== undefined);

export const factOf = <Name extends Fact>(name: string, fact: Name): Library[Name] | undefined =>
  CATALOGUE.find((library) => library[fact] !== undefined && isNamed(library, name))?.[fact];

export const isRunnerPackage = packageWith('runner');

/** A function of a package that is on a stack. */
export interface PackageCall {
  package: string;
  name: string;
}

export interface Recognised {
  idiom: Idiom;
  /** Which of the row's names the library goes by here. */
  library: string;
  /** Another package called the library, so the reader may hold nothing on which to make the idiom's call. */
  isCalledByPackage: boolean;
}

/** `calls` are those between the resource and the user's line, innermost first. */
export function recognise(kind: Kind, description: string, calls: PackageCall[]): Recognised | undefined {
  for (const idiom of IDIOMS) {
    if (![idiom.kind].flat().includes(kind) || idiom.seenAs?.test(description) === false) continue;
    const names = [idiom.package, ...(idiom.aliases ?? [])];
    const packages = [...names, ...(idiom.through ?? [])];
    const isOwn = (call: PackageCall): boolean => isNamed({ packages }, call.package);
    const end = calls.findIndex((call) => !isOwn(call));
    const own = end === -1 ? calls : calls.slice(0, end);
    const library = own.find((call) => names.includes(call.package))?.package;
    if (library === undefined) continue;
    if (!idiom.in || own.some(({ name }) => idiom.in!.test(name)))
      return { idiom, library, isCalledByPackage: end !== -1 && !isOwn(calls.at(-1)!) };
  }
  return undefined;
}
