// Which idiom of the catalogue a finding is.
import type { Kind } from '../../core/kinds.js';
import { FRONT_ENDS } from './front-ends.js';
import type { Idiom } from './idiom.js';
import { SERVICES } from './services.js';
import { isNamed } from '../../core/package-roles.js';

/** The first row that fits counts. Each is proved in fixtures/libraries. */
const IDIOMS: readonly Idiom[] = [...FRONT_ENDS, ...SERVICES];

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
