// Which row of the catalogue a candidate is.
import { remembering } from '../../core/group-by.js';
import type { Frame } from '../../core/origin.js';
import { isNamed, isRunnerPackage } from '../../core/package-roles.js';
import type { Candidate } from '../../core/scope.js';
import { FRONT_ENDS } from './front-ends.js';
import type { Idiom } from './idiom.js';
import { SERVICES } from './services.js';

/** The first row that fits counts. Each is proved in fixtures/libraries. */
const IDIOMS: readonly Idiom[] = [...FRONT_ENDS, ...SERVICES];

export interface Recognised {
  idiom: Idiom;
  /** Which of the row's names the library goes by here. */
  library: string;
  /** Another package called the library, so the reader may hold nothing on which to make the row's call. */
  isCalledByPackage: boolean;
  isCalledByProject: boolean;
}

const isSeenAs = ({ form, event, delayMs }: Idiom, candidate: Candidate): boolean =>
  (form === undefined || form === candidate.form) &&
  (delayMs === undefined || delayMs === candidate.delayMs) &&
  (event === undefined || (candidate.livesWith === 'process' && event.test(candidate.subject ?? '')));

const namesOf = (idiom: Idiom): string[] => [idiom.package, ...(idiom.aliases ?? [])];

const packagesOf = (idiom: Idiom): string[] => [...namesOf(idiom), ...(idiom.through ?? [])];

const idiomsThrough = remembering((opener) =>
  IDIOMS.filter((idiom) => isNamed({ packages: packagesOf(idiom) }, opener)),
);

export function idiomOf(candidate: Candidate): Recognised | undefined {
  const { kind, origin } = candidate;
  const calls = origin.innerFrames.filter((frame) => frame.package !== undefined && !isRunnerPackage(frame.package));
  for (const idiom of calls[0] ? idiomsThrough(calls[0].package!) : []) {
    if (![idiom.kind].flat().includes(kind)) continue;
    const names = namesOf(idiom);
    const packages = packagesOf(idiom);
    const isOwn = (call: Frame): boolean => isNamed({ packages }, call.package!);
    const end = calls.findIndex((call) => !isOwn(call));
    const own = end === -1 ? calls : calls.slice(0, end);
    const library = own.find((call) => names.includes(call.package!))?.package;
    if (
      !library ||
      (idiom.in && !own.some(({ site }) => idiom.in!.test(site.getFunctionName() ?? ''))) ||
      !isSeenAs(idiom, candidate)
    )
      continue;
    const isCalledByPackage = !isOwn(calls.at(-1)!);
    return { idiom, library, isCalledByPackage, isCalledByProject: !isCalledByPackage && origin.userFrames.length > 0 };
  }
  return undefined;
}
