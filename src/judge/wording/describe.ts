// A detector knows Node's handle, which the reader does not hold when a library opened the thing. So what a library
// opened is put in that library's terms, or else in terms of the reader's own call.
import { originalOf, type Finding } from '../../core/finding.js';
import { hasTrait, type Kind } from '../../core/kinds.js';
import { librariesOf, libraryOf } from '../../core/libraries.js';
import { callSiteOf, type Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Candidate } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import { UNSUBSCRIBE } from '../catalogue/front-ends.js';
import { layerOf } from '../catalogue/layers.js';
import { idiomOf } from '../catalogue/recognise.js';
import type { Ruling } from '../rules.js';
import { adviseInComponent } from './components.js';
import { countHelpers } from './helpers.js';
import { adviseOnPile, adviseWithoutIdiom, nothingToFix, toAllow } from './unknown-libraries.js';

type Words = Pick<Finding, 'kind' | 'origin' | 'description' | 'fix' | 'heldBy' | 'library' | 'helpers'>;

/** Their detectors know the library's own calls. */
const isKnownToDetector = [packageWith('fetch'), packageWith('websocket')];
const RELEASED_BY_COMPONENTS: Kind[] = ['timer', 'listener', 'observer', 'subscription'];

function describeLeftOver({ kind, description, origin }: Words): Partial<Words> {
  const library = origin.packages[0]!;
  return {
    library,
    description: `${description}, left by a client that has closed`,
    fix: `${library} should have ended it with the client, so upgrade ${library}. If that does not help, ${toAllow(kind, library)}`,
  };
}

/** The line of subscribe() is cited, and the one that opened it follows as a helper's would. */
function describeSubscribed(words: Words, subscribedAt: Origin): Words {
  const opener = words.origin.userFrames[0];
  const isOpenedElsewhere = opener !== undefined && callSiteOf(opener) !== callSiteOf(subscribedAt.userFrames[0]);
  const sites = [...(isOpenedElsewhere ? [opener] : []), ...subscribedAt.frames].map(({ site }) => site);
  return {
    ...words,
    origin: new Stack(sites),
    helpers: Number(isOpenedElsewhere),
    library: 'rxjs',
    description:
      words.kind === 'timer'
        ? 'a subscription that waits on a timer'
        : `a subscription with a listener (${words.description})`,
    fix: UNSUBSCRIBE,
  };
}

/** Only what a component's clean-up can release is put in the component's terms. */
const inCleanUp = (candidate: Candidate, words: Words, { isLeak }: Ruling): Words =>
  isLeak && RELEASED_BY_COMPONENTS.includes(words.kind) && candidate.pile === undefined
    ? { ...words, fix: adviseInComponent(words.fix, candidate, candidate.subscribedAt ?? words.origin) }
    : words;

export function describe(candidate: Candidate, ruling: Ruling): Words {
  const { rule, isLeak } = ruling;
  const { kind, description, fix, heldBy } = candidate;
  const origin = originalOf(candidate);
  const words = { kind, description, fix, heldBy, origin, helpers: countHelpers(candidate, origin) };
  if (candidate.outlivesClient) return { ...words, ...describeLeftOver(words) };
  const layer = isLeak ? layerOf(candidate) : undefined;
  if (layer) return { ...words, fix: layer.fix, library: origin.userFrames.length > 0 ? layer.library : undefined };
  const { subscribedAt } = candidate;
  if (subscribedAt) return inCleanUp(candidate, describeSubscribed(words, subscribedAt), ruling);
  if (candidate.openedBy !== 'package') return inCleanUp(candidate, words, ruling);

  const isHousekeeping = rule.option === 'housekeeping';
  const isNote = isHousekeeping && !isLeak;
  const library = libraryOf(candidate.origin);
  if (library === undefined) return isNote ? { ...words, fix: nothingToFix() } : words;
  if (candidate.pile && !isHousekeeping) return { ...words, fix: adviseOnPile(library) };

  const { idiom, isCalledByPackage, library: named = library } = idiomOf(candidate) ?? {};
  // The reader holds nothing on which to make the row's call, and knows only the package that they called.
  if (idiom?.isCleanUp && isCalledByPackage && !isNote && origin.userFrames.length > 0) {
    const called = librariesOf(candidate.origin).at(-1)!;
    return { ...words, library: called, fix: adviseWithoutIdiom(candidate, origin, called) };
  }
  // What another package asked for is the reader's to release only if it runs the reader's code.
  const isReaders = hasTrait(kind, 'housekeeping') ? !isHousekeeping : !isCalledByPackage;
  if (idiom && (idiom.isHousekeeping ? isHousekeeping : isReaders)) {
    const inOwnTerms = {
      ...words,
      library: named,
      // A timer's delay says nothing, where an address, a path or an event does.
      description: kind === 'timer' ? idiom.what : `${idiom.what} (${description})`,
      fix: idiom.fix ?? (isNote ? nothingToFix(named) : adviseWithoutIdiom(candidate, origin, named)),
    };
    return idiom.isCleanUp ? inCleanUp(candidate, inOwnTerms, ruling) : inOwnTerms;
  }
  if (isNote) return { ...words, fix: nothingToFix(library) };
  if (hasTrait(kind, 'of a driver') || isKnownToDetector.some((isKnown) => isKnown(library))) return words;
  return { ...words, fix: adviseWithoutIdiom(candidate, origin, library) };
}
