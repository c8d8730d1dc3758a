// Who set a timer. Timers are the most numerous resource, so a stack is spared wherever it would tell nothing new.
import { Origin } from '../../ledger/origin.js';
import { isRunnersTimeLimit } from '../../ledger/openers.js';

const TIMER_MODULES = /^node:(internal\/)?(timers|async_hooks|util$)/;
/** So many live timers in a row, with one callback and one delay, come from one loop. */
const LOOP_LENGTH = 1000;

export type Timer = NodeJS.Timeout | NodeJS.Immediate;

export const isOver = (timer: Timer): boolean => (timer as unknown as { _destroyed: boolean })._destroyed;
export const delayOf = (timer: Timer): number => (timer as unknown as { _idleTimeout: number })._idleTimeout;
const callbackOf = (timer: Timer): (() => void) => (timer as unknown as { _onTimeout: () => void })._onTimeout;
export const repeats = (timer: Timer): boolean => Boolean((timer as unknown as { _repeat: number | null })._repeat);

/** Node's own timers, such as a connect attempt's or the `timeout` of `exec`, end with the thing that they guard. */
export function isSetByNode({ frames }: Origin): boolean {
  const setter = frames.find(({ file, source }) => source !== 'node' || !TIMER_MODULES.test(file));
  // With the scheduler at the top, a timer function itself was the callback.
  return setter?.source === 'node' && !setter.file.includes('task_queues');
}

const callbacksSeen = new WeakMap<object, 'once' | "Node's" | "another's">();

/** Node sets many timers with one named function, so the second stack of such a function is read at once. */
function captureUnlessNodes(callback: () => void): Origin | undefined {
  if (!callback.name) return Origin.capture();
  const seen = callbacksSeen.get(callback);
  if (seen === "Node's") return undefined;
  const origin = Origin.capture();
  if (!seen) callbacksSeen.set(callback, 'once');
  else if (seen === 'once') callbacksSeen.set(callback, isSetByNode(origin) ? "Node's" : "another's");
  return origin;
}

interface Streak {
  first: Timer;
  source: string;
  delay: number;
  length: number;
  origin?: Origin | undefined;
}

let streak: Streak | undefined;

/** Called between tests and before a collection, since a timer holds its callback. */
export function endStreak(): void {
  streak = undefined;
}

/** Undefined for a timer that is never a leak. */
export function originOf(timer: Timer): Origin | undefined {
  const callback = callbackOf(timer);
  const source = Function.prototype.toString.call(callback);
  if (isRunnersTimeLimit(source)) return undefined;
  const delay = delayOf(timer);
  if (streak?.source === source && streak.delay === delay && !isOver(streak.first)) streak.length += 1;
  else streak = { first: timer, source, delay, length: 1 };
  return streak.length < LOOP_LENGTH ? captureUnlessNodes(callback) : (streak.origin ??= captureUnlessNodes(callback));
}
