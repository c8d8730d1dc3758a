// A detector knows Node's handle, which the reader does not hold when a library opened the thing. So what a library
// opened is put in that library's terms, or else in terms of the reader's own call.
import { originalOf, type Finding } from '../../core/finding.js';
import { hasTrait, type Kind } from '../../core/kinds.js';
import { librariesOf, libraryOf } from '../../core/libraries.js';
import { callSiteOf, type Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Candidate } from '../../core/scope.js';
import { quoted } from '../../core/words.js';
import { projectCode } from '../../host/realms/project-code.js';
import { Stack } from '../../host/stacks/stack.js';
import { UNSUBSCRIBE } from '../catalogue/front-ends.js';
import { layerOf } from '../catalogue/layers.js';
import { idiomOf } from '../catalogue/recognise.js';
import type { Ruling } from '../rules.js';
import { adviseInComponent } from './components.js';
import { countHelpers } from './helpers.js';

type Words = Pick<Finding, 'kind' | 'origin' | 'description' | 'fix' | 'heldBy' | 'library' | 'helpers'>;

/** Their detectors know the library's own calls. */
const isKnownToDetector = [packageWith('fetch'), packageWith('websocket')];
const RELEASED_BY_COMPONENTS: Kind[] = ['timer', 'listener', 'observer', 'subscription'];
/** Room for what a transformer puts between a call's position and its name, such as `new __vite_ssr_import_0__.`. */
const AROUND_A_NAME = 30;

export const toAllow = (kind: Kind, library: string): string =>
  "import allowLeaks from 'leakproof' and put this at the top of the test file: " +
  `allowLeaks({ kind: '${kind}', from: ${quoted(library)} }, ${quoted(`${library} offers no way to release it`)})`;

/** The library's name for its function counts only if the reader has typed it too. */
function nameOfCall({ innerFrames, userFrames: [line] }: Origin): string {
  const { site } = innerFrames.findLast((frame) => frame.package !== undefined)!;
  const name = /[\w$]{2,}$/.exec(site.getFunctionName() ?? '')?.[0] ?? '';
  const [position, reach] = [line!.site.getPosition(), name.length + AROUND_A_NAME];
  const around = projectCode.of(line!.file).slice(Math.max(0, position - reach), position + reach);
  if (!name || !around.split(/[^\w$]+/).includes(name)) return 'your call on this line';
  return `your call to ${site.isConstructor() ? 'new ' : ''}${name}()`;
}

function adviseWithoutIdiom(candidate: Candidate, { kind, origin, fix }: Words, library: string): string {
  const hasLine = origin.userFrames.length > 0;
  // A library may well hand over a server or a process, and never does a timer or a listener.
  const undoing =
    kind === 'timer'
      ? 'Await this call, or stop, close or unmount what it started.'
      : 'Keep what this call returns. Call it if it is a function, or else its destroy() or dispose().';
  const ownWay = (): string =>
    hasLine ? adviseInComponent(undoing, candidate, origin) : 'Stop, close or unmount what uses it.';
  return [
    hasLine ? `It comes from ${nameOfCall(origin)}.` : `${library} opened it with no line of yours on the stack.`,
    hasTrait(kind, 'housekeeping') ? ownWay() : fix,
    `If ${library} gives you no way to, ${toAllow(kind, library)}`,
  ].join(' ');
}

const adviseOnPile = (library: string): string =>
  `${library} adds one for each call, and has not removed them. Stop or close what each call started. ` +
  `If there is nothing to close, upgrade ${library}, or ${toAllow('listener', library)}`;

function describeLeftOver({ kind, description, origin }: Words): Partial<Words> {
  const library = origin.packages[0]!;
  return {
    library,
    description: `${description}, left by a client that has closed`,
    fix: `${library} should have ended it with the client, so upgrade ${library}. If that does not help, ${toAllow(kind, library)}`,
  };
}

const nothingToFix = (library = 'a package'): string =>
  `It is kept by ${library} for itself, so there is nothing to fix.`;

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
    return { ...words, library: called, fix: adviseWithoutIdiom(candidate, words, called) };
  }
  // What another package asked for is the reader's to release only if it runs the reader's code.
  const isReaders = hasTrait(kind, 'housekeeping') ? !isHousekeeping : !isCalledByPackage;
  if (idiom && (idiom.isHousekeeping ? isHousekeeping : isReaders)) {
    const inOwnTerms = {
      ...words,
      library: named,
      // A timer's delay says nothing, where an address, a path or an event does.
      description: kind === 'timer' ? idiom.what : `${idiom.what} (${description})`,
      fix: idiom.fix ?? (isNote ? nothingToFix(named) : adviseWithoutIdiom(candidate, words, named)),
    };
    return idiom.isCleanUp ? inCleanUp(candidate, inOwnTerms, ruling) : inOwnTerms;
  }
  if (isNote) return { ...words, fix: nothingToFix(library) };
  if (hasTrait(kind, 'of a driver') || isKnownToDetector.some((isKnown) => isKnown(library))) return words;
  return { ...words, fix: adviseWithoutIdiom(candidate, words, library) };
}
