// One unref'd timer or handle is no leak. Many from one line are, since each stays in memory, but they harm no test.
import type { Settings } from '../core/options.js';
import { packageWith } from '../core/package-roles.js';
import { groupBy } from '../core/group-by.js';
import { toFinding, type Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import { libraryOf } from '../core/library.js';
import { authorOf, isOpenedByRunner } from '../core/openers.js';
import type { Entry, Scope } from '../core/scope.js';
import { isWanted } from './level.js';

const FEWEST_IN_PILE = 10;

const isFetchPackage = packageWith('fetch');

/** Both the line that opened it and the user's, since ten limiters from ten lines are no pile. */
function linesOf({ resource, origin }: Entry): string {
  const frames = [origin.caller, origin.userFrames[0]];
  return [resource.kind, ...frames.map((frame) => `${frame?.file}:${frame?.site.getPosition()}`)].join(' ');
}

function isFilesOwn(ledger: Ledger, entry: Entry): boolean {
  const { origin } = entry;
  if (isOpenedByRunner(origin) || ledger.parts.includes(origin) || isFetchPackage(origin.packages[0])) return false;
  return authorOf(entry, ledger.ownership.file?.surroundings) !== 'outside';
}

function describe(entry: Entry): Finding {
  const finding = toFinding(entry);
  const library = libraryOf(finding.origin);
  const remedy = library
    ? `Make what uses ${library} once and share it, or close it after each use. If that is done already, upgrade ${library}.`
    : `Share one between the calls, or release each. ${finding.fix}`;
  return {
    ...finding,
    description: `${finding.description}, unref'd and piling up`,
    fix: `unref() lets the process exit, but frees no memory. ${remedy}`,
    isNote: true,
  };
}

/** For the end of a file, by culprit. That is the file when several tests have added to a pile. */
export function findUnreferencedPiles(ledger: Ledger, file: Scope, settings: Settings): Map<Scope, Finding[]> {
  const dormant = ledger.mayBeOpen().filter(({ owner, resource }) => owner.test && resource.status() === 'dormant');
  const found = new Map<Scope, Finding[]>();
  if (dormant.length < FEWEST_IN_PILE) return found;
  const unreferenced = dormant.filter((entry) => entry.resource.isUnreferenced?.() && isFilesOwn(ledger, entry));
  for (const pile of groupBy(unreferenced, linesOf).values()) {
    const first = pile[0]!;
    if (pile.length < FEWEST_IN_PILE || !isWanted(ledger, first, settings)) continue;
    const culprit = pile.every(({ owner }) => owner.test === first.owner.test) ? first.owner.test! : file;
    found.set(culprit, (found.get(culprit) ?? []).concat(Array<Finding>(pile.length).fill(describe(first))));
  }
  return found;
}
