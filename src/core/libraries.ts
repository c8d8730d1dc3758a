// Which library opened a resource, and who asked it to.
import type { Origin } from './origin.js';
import { isRunnerPackage, packageWith } from './package-roles.js';

const worksForCaller = packageWith('works for its caller');

/** A function of a package that is on a stack. */
export interface PackageCall {
  package: string;
  name: string;
}

/** The functions of libraries between the resource and the user's line, innermost first. */
export const libraryCallsOf = (origin: Origin): PackageCall[] =>
  origin.innerFrames.flatMap(({ package: name, site }) =>
    name === undefined || isRunnerPackage(name) ? [] : { package: name, name: site.getFunctionName() ?? '' },
  );

export const librariesOf = ({ packages }: Origin): string[] => packages.filter((name) => !isRunnerPackage(name));

/** The one that opened it, which need not be the one that the test called. */
export function libraryOf(origin: Origin): string | undefined {
  const names = librariesOf(origin);
  return names.find((name) => !worksForCaller(name)) ?? names.at(-1);
}
