// Which library opened a resource, and who asked it to.
import { isRunnerPackage, packageWith } from './package-roles.js';
import { recognise, type PackageCall, type Recognised } from '../judge/catalogue/recognise.js';
import type { Finding } from './finding.js';
import type { Origin } from '../host/stacks/origin.js';

const worksForCaller = packageWith('works for its caller');

/** The functions of libraries between the resource and the user's line, innermost first. */
export const libraryCallsOf = (origin: Origin): PackageCall[] =>
  origin.innerFrames.flatMap(({ package: name, site }) =>
    name === undefined || isRunnerPackage(name) ? [] : { package: name, name: site.getFunctionName() ?? '' },
  );

/** The one that opened it, which need not be the one that the test called. */
export function libraryOf(origin: Origin): string | undefined {
  const names = libraryCallsOf(origin).map((call) => call.package);
  return names.find((name) => !worksForCaller(name)) ?? names.at(-1);
}

/** Whether a line of the project called straight into that library. */
export const isCalledByProject = (origin: Origin): boolean =>
  origin.userFrames.length > 0 && libraryCallsOf(origin).at(-1)?.package === libraryOf(origin);

export const idiomOf = ({ kind, description, origin }: Finding): Recognised | undefined =>
  recognise(kind, description, libraryCallsOf(origin));
