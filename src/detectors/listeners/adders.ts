// Decides whose doing a listener is. Node and frameworks add many for themselves, and those must cost no stack.
import { isOpenedByRunner } from '../../core/openers.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import { captureStack, SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Parts } from '../toolkit/parts.js';

/** `internal` is Node, the DOM, the runner or a driver, for its own use. */
type Adder = 'user' | 'library' | 'internal';

/** These add a listener only when asked to, on the caller's behalf. */
const ON_BEHALF = /^node:(events|diagnostics_channel|internal\/(events|event_target|streams\/readable))/;
const listensForCaller = packageWith('listens for its caller');
const isFetchPackage = packageWith('fetch');
const PIPING = 'pipe';
/** Shorter source, such as `() => {}`, is shared by unrelated functions. */
const DISTINCTIVE_LENGTH = 20;
const MOST_REMEMBERED = 2000;

function adderOf(origin: Origin, parts: Parts): Adder {
  const frames = origin.innerFrames;
  const isPiping = frames.some(({ site, source }) => source === 'node' && site.getFunctionName()?.endsWith(PIPING));
  const first = frames.find((frame) => !ON_BEHALF.test(frame.file) && !listensForCaller(frame.package));
  if (isPiping || origin.passesThroughDom || first?.source === 'node' || isFetchPackage(first?.package))
    return 'internal';
  if (first) return isOpenedByRunner(origin) || parts.includes(origin) ? 'internal' : 'library';
  return origin.userFrames.length === 0 ? 'internal' : 'user';
}

function signatureOf(listener: object, event: string): string | undefined {
  if (typeof listener !== 'function') return undefined;
  // A bound function has no source, only the name of the function that it binds.
  const { name } = listener;
  if (typeof name === 'string' && name.startsWith('bound ')) return name === 'bound ' ? undefined : name + event;
  const source = sourceOf(listener);
  return source.length >= DISTINCTIVE_LENGTH && !source.includes('[native code]') ? source + event : undefined;
}

export class Adders {
  readonly #bySignature = new Map<string, Adder>();

  readonly #parts: Parts;

  constructor({ parts }: { parts: Parts }) {
    this.#parts = parts;
  }

  /** Undefined when the adder is not among those that are wanted. Who added a function once is taken to add it always. */
  trace(listener: object, event: string, wanted: readonly Adder[]): { adder: Adder; origin: Origin } | undefined {
    const signature = signatureOf(listener, event);
    const known = signature === undefined ? undefined : this.#bySignature.get(signature);
    if (known && !wanted.includes(known)) return undefined;
    // A library can be many calls deep.
    const origin = captureStack(known === undefined || known === 'library' ? undefined : SHALLOW_DEPTH);
    // Reading a stack costs more than capturing it, and most of the user's listeners are removed before it matters.
    if (known === 'user') return { adder: known, origin };
    if (origin === Stack.UNKNOWN) return undefined;
    const adder = adderOf(origin, this.#parts);
    if (this.#bySignature.size >= MOST_REMEMBERED) this.#bySignature.clear();
    // A wrapper gives everybody's listeners the same text, and so does an observable.
    const isOwnText = !origin.wrappedCall && !listensForCaller(origin.caller?.package);
    if (signature !== undefined && isOwnText) this.#bySignature.set(signature, adder);
    return wanted.includes(adder) && !origin.isLoadingModule ? { adder, origin } : undefined;
  }
}
