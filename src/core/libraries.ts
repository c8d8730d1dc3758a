// Which library opened a resource, and who asked it to.
import type { Origin } from './origin.js';
import { isRunnerPackage, packageWith } from './package-roles.js';

const worksForCaller = packageWith('works for its caller');

/** Those between the resource and the user's line, innermost first. */
export const librariesOf = ({ packages }: Origin): string[] => packages.filter((name) => !isRunnerPackage(name));

/** The one that opened it, which need not be the one that the test called. */
export function libraryOf(origin: Origin): string | undefined {
  const names = librariesOf(origin);
  return names.find((name) => !worksForCaller(name)) ?? names.at(-1);
}
