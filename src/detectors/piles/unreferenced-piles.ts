// One unref'd timer or handle is no leak. Many from one line are, since each stays in memory, but they harm no test.
import { wordsAndPlaceOf } from '../../core/finding.js';
import { groupBy } from '../../core/group-by.js';
import { libraryOf } from '../../core/libraries.js';
import { callSiteOf } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { isForeign, type Candidate, type Entry } from '../../core/scope.js';
import type { Parts } from '../toolkit/parts.js';

const FEWEST_IN_PILE = 10;
const isFetchPackage = packageWith('fetch');

/** Both the line that opened it and the user's, since ten limiters from ten lines are no pile. */
const linesOf = ({ kind, origin }: Entry): string =>
  [kind, callSiteOf(origin.caller), callSiteOf(origin.userFrames[0])].join(' ');

function toCandidates(pile: Entry[]): Candidate[] {
  const first = wordsAndPlaceOf(pile[0]!);
  const library = libraryOf(first.origin);
  const remedy = library
    ? `Make what uses ${library} once and share it, or close it after each use. If that is done already, upgrade ${library}.`
    : `Share one between the calls, or release each. ${first.fix}`;
  return Array<Candidate>(pile.length).fill({
    ...first,
    culprit: pile.every(({ owner }) => owner.test === first.owner.test) ? first.owner.test : first.owner.root,
    pile: 'unreferenced',
    description: `${first.description}, unref'd and piling up`,
    fix: `unref() lets the process exit, but frees no memory. ${remedy}`,
  });
}

/** For the end of a file, with all that it may have open. */
export function findUnreferencedPiles(open: Entry[], parts: Parts): Candidate[] {
  const dormant = open.filter(({ owner, resource }) => owner.test && resource.status() === 'dormant');
  if (dormant.length < FEWEST_IN_PILE) return [];
  const unreferenced = dormant
    .filter((entry) => entry.resource.isUnreferenced?.() && !isForeign(entry))
    .filter(({ origin }) => !parts.includes(origin) && !isFetchPackage(origin.packages[0]));
  return [...groupBy(unreferenced, linesOf).values()]
    .filter(({ length }) => length >= FEWEST_IN_PILE)
    .flatMap(toCandidates);
}
