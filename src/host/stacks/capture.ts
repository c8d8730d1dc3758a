import type { Origin } from '../../core/origin.js';
import { context } from '../async/context.js';
import { timed } from '../costs.js';
import { collectYoung } from '../v8/collector.js';
import { Stack } from './stack.js';

/** Deep enough to reach the user's line through `fetch` under an HTTP client, or through an ORM. */
const STACK_DEPTH = 60;
/** For a stack that is read at once, and whose user's line is near its top. A renderer's stacks are deep and dear. */
export const SHALLOW_DEPTH = 24;

let isGranted: (() => boolean) | undefined;
let findCause: (() => Origin | undefined) | undefined;
let hasNew = false;

/** For a server under load. A resource that is refused a stack has an unknown origin. */
export const rationStacks = (grants: () => boolean): void => void (isGranted = grants);

export const linkStacks = (find: typeof findCause): void => void (findCause = find);

export const captureStack = timed('stacks', capture);

function capture(depth = STACK_DEPTH): Origin {
  if (isGranted?.() === false) return Stack.UNKNOWN;
  hasNew = true;
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = depth;
  const trace = new Error();
  Error.stackTraceLimit = limit;
  const own = new Stack(trace, findCause?.());
  const call = context.details?.libraryCall;
  return call
    ? Stack.chosenLater(() => (own.userFrames.length > 0 || call().userFrames.length === 0 ? own : call()))
    : own;
}

/**
 * The stack of an idle connection or an unref'd timer can be all that keeps a test's objects alive. Detaching a stack
 * costs too much to do at each capture, so it is done to all of them before memory is judged.
 */
export function detachStacks(): void {
  if (!hasNew) return;
  hasNew = false;
  // Most stacks are garbage by now.
  collectYoung();
  timed('stacks', Stack.detachAll)();
}
