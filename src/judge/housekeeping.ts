// Whether a timer, listener, port, observer or global is one that a package keeps for itself.
import { hasTrait } from '../core/kinds.js';
import { listFacts, packageWith } from '../core/package-roles.js';
import { reaches, sourceOf } from '../host/v8/callees.js';
import { toFinding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import { idiomOf, isCalledByProject, libraryCallsOf } from '../core/library.js';
import type { Entry } from '../core/scope.js';
import { isPile } from './due.js';

/** A debounce is three calls from the function that it was given. Further off, most of a library leads everywhere. */
const MOST_STEPS = 3;
/** jsdom wraps a timer's callback twice. */
const STEPS_OF_DOM = 2;
/** Shorter text, such as `() => {}`, can be a library's as well as the project's. */
const DISTINCTIVE_LENGTH = 16;

/** A mock function stands for the project's code. */
const MOCK_FIELDS = listFacts('stubField', 'go-between');
const listensForCaller = packageWith('listens for its caller');

function callsProject(ledger: Ledger, { resource, origin }: Entry): boolean {
  const callback = resource.callback?.();
  if (typeof callback !== 'function') return false;
  const sources = ledger.projectCode.list();
  const isProjects = (fn: object): boolean => {
    if (MOCK_FIELDS.some((field) => Object.hasOwn(fn, field))) return true;
    const text = sourceOf(fn);
    return text.length >= DISTINCTIVE_LENGTH && sources.some((source) => source.includes(text));
  };
  return reaches(callback, isProjects, MOST_STEPS + (origin.passesThroughDom ? STEPS_OF_DOM : 0));
}

function decide(ledger: Ledger, entry: Entry): boolean {
  const { resource, origin } = entry;
  if (resource.globalName !== undefined) return !ledger.projectCode.maySetGlobal(resource.globalName);
  const calls = libraryCallsOf(origin);
  if (calls.length === 0) return false;
  // A module is imported once, so nothing of this piles up, and the project has handed it nothing yet.
  if (origin.isLoadingPackage || (resource.kind === 'port' && origin.isLoadingModule)) return true;

  // The window goes with the file. On anything else, a pile grows for as long as that lives.
  if (isPile(entry) && resource.livesWith?.() !== 'window') return false;

  const known = idiomOf(toFinding(entry))?.idiom.isHousekeeping;
  if (known !== undefined) return known;

  // A library's listener is a suspect only once there are two, and on the process they go on piling up.
  if (resource.livesWith?.() === 'process') return false;
  const goesWithWindow = resource.livesWith?.() === 'window' && !calls.every((call) => listensForCaller(call.package));
  return (goesWithWindow || !isCalledByProject(origin)) && !callsProject(ledger, entry);
}

export function isHousekeeping(ledger: Ledger, entry: Entry): boolean {
  return hasTrait(entry.resource.kind, 'housekeeping') && (entry.isHousekeeping ??= decide(ledger, entry));
}
