// Questions to the catalogue.
import { remembering } from './group-by.js';
import type { Frame } from './origin.js';
import { CATALOGUE, type Library, type Role } from './packages.js';

const playing = (role: Role): Library[] => CATALOGUE.filter(({ roles }) => roles?.includes(role));

export const isNamed = ({ packages }: Pick<Library, 'packages'>, name: string): boolean =>
  packages.some((known) => (known.endsWith('*') ? name.startsWith(known.slice(0, -1)) : name === known));

/** Gives a test of a package's name. */
export function packageWith(role: Role): (name: string | undefined) => boolean {
  const libraries = playing(role);
  const plays = remembering((name) => libraries.some((library) => isNamed(library, name)));
  return (name) => name !== undefined && plays(name);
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

/** Whether the frame is in the function that the catalogue names for its package. */
export const isIn = ({ package: name, site }: Frame, fact: 'releasesAllIn' | 'setsUpIn'): boolean =>
  name !== undefined && factOf(name, fact) === (site.getFunctionName() ?? '');

export const isRunnerPackage = packageWith('runner');

const MOCK_FIELDS = listFacts('stubField', 'go-between');

/** A mock function or a spy, and not a fake timer. */
export const isMockFunction = (value: unknown): boolean =>
  typeof value === 'function' && MOCK_FIELDS.some((field) => Object.hasOwn(value, field));
