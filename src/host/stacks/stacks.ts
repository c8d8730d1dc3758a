import { visitInstances } from '../v8/instances.js';
import { warn } from '../built-ins/unmocked.js';
import type { Context } from '../async/context.js';
import { Origin } from './origin.js';

/** Deep enough to reach the user's line through `fetch` under an HTTP client, or through an ORM. */
const STACK_DEPTH = 60;
/** For a stack that is read at once, and whose user's line is near its top. A renderer's stacks are deep and dear. */
export const SHALLOW_DEPTH = 24;

export class Stacks {
  /** Set for a server under load. A resource that is refused a stack has an unknown origin. */
  isGranted: (() => boolean) | undefined;
  #hasNew = false;
  #canDetach = true;

  constructor(private readonly context: Context) {}

  /** Bound, so that passing it on adds no frame: the depths that callers give count this one only. */
  readonly capture = (depth = STACK_DEPTH): Origin => {
    if (this.isGranted?.() === false) return Origin.UNKNOWN;
    this.#hasNew = true;
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = depth;
    const trace = new Error();
    Error.stackTraceLimit = limit;
    const own = new Origin(trace);
    const call = this.context.libraryCall();
    return call ? Origin.chosenLater(() => (own.userFrames.length > 0 ? own : call)) : own;
  };

  /**
   * The stack of an idle connection or an unref'd timer can be all that keeps a test's objects alive. Detaching a stack
   * costs too much to do at each capture, so it is done to all of them before memory is judged.
   * It takes a full collection, unless no stack is new.
   */
  detachAll(): void {
    if (!this.#canDetach || !this.#hasNew) return;
    this.#hasNew = false;
    try {
      // Detectors keep origins in many places, and a list of them would cost every capture.
      visitInstances(Origin.prototype, (origins) => {
        for (const origin of origins) if (origin instanceof Origin) origin.detach();
      });
    } catch (error) {
      this.#canDetach = false;
      warn(`objects that only its stack traces hold may count as alive: ${String(error)}`);
    }
  }
}
