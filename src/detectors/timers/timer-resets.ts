// A loop that sets a timeout and clears it again, as a debounce does, can leave only the last one. So once the project's
// own code has run such a loop, its timeouts get no stack. The line of one that stays is told by its callback.
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { ownership, type RunningFile } from '../../host/async/ownership.js';
import { callbackOf, wasCleared, type Timer } from '../../host/built-ins/private-fields.js';
import { Stack } from '../../host/stacks/stack.js';
import { areWrittenAtOnePlace, originOfFunction } from '../../host/v8/function-place.js';

/** Fewer can be separate calls of one helper, which only their stacks tell apart. */
const LOOP_LENGTH = 20;

/** One timeout of a loop that has had its stack. */
interface Sample {
  callback: object;
  origin: Origin;
}

interface Series {
  source: string;
  owner: Scope;
  last: Timer;
  length: number;
  sample: Sample | undefined;
}

function originLike(sample: Sample, timer: Timer): Origin {
  // Only the detaching of stacks asks about such a one, and the inspector is dear.
  if (wasCleared(timer)) return Stack.UNKNOWN;
  const callback = callbackOf(timer);
  try {
    if (!areWrittenAtOnePlace(sample.callback, callback)) return originOfFunction(callback);
  } catch {
    // There is no inspector, and the text is all there is to go by.
  }
  // Who called that line this time is not known.
  return sample.origin.upToUsersLine();
}

export class TimerResets {
  /** By the callback's text. They go with their file, since they lead into its sandbox. */
  #samples = new WeakMap<RunningFile, Map<string, Sample>>();
  #series: Series | undefined;

  /** Called between tests, since a timer holds its callback. */
  endSeries(): void {
    this.#series = undefined;
  }

  /** Called before a collection. */
  forgetAll(): void {
    this.endSeries();
    this.#samples = new WeakMap();
  }

  /** For a callback without a name, which is written where it is passed. Undefined when the timer needs a stack. */
  follow(timer: Timer, source: string, owner: Scope): Origin | undefined {
    const series = this.#series;
    if (series?.owner !== owner || series.source !== source || !wasCleared(series.last)) {
      const { file } = ownership;
      this.#series = { source, owner, last: timer, length: 1, sample: file && this.#samples.get(file)?.get(source) };
      return undefined;
    }
    series.last = timer;
    series.length += 1;
    const { sample } = series;
    return sample && Stack.decidedLater(() => originLike(sample, timer));
  }

  /** Called with the stack that `follow` has asked for. */
  noteStack(callback: object, origin: Origin): void {
    const series = this.#series!;
    // A library sets its timeouts for many callers.
    if (series.length !== LOOP_LENGTH || origin.caller?.source !== 'user' || origin.passesThroughDom) return;
    series.sample = { callback, origin };
    const { file } = ownership;
    if (file)
      this.#samples.set(file, (this.#samples.get(file) ?? new Map<string, Sample>()).set(series.source, series.sample));
  }
}
