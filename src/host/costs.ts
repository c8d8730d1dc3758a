// Where leakproof's own time goes, for LEAKPROOF_DEBUG=cost. Without that, nothing here is wrapped around anything.
import { isCostWanted, LOADING_TIMES, type Costs } from '../core/costs.js';

const isWanted = isCostWanted(process.env);
/** Fake timers replace the method. */
const now = isWanted ? performance.now.bind(performance) : () => 0;

let costs: Costs = {};
/** Undefined while the time is not leakproof's. */
let current: string | undefined;
let since = 0;

function add(cause: string, ms: number, times: number): void {
  const cost = (costs[cause] ??= { ms: 0, times: 0 });
  cost.ms += ms;
  cost.times += times;
}

function switchTo(cause: string | undefined, times: number): string | undefined {
  const [outer, time] = [current, now()];
  if (outer) add(outer, time - since, 0);
  if (cause) add(cause, 0, times);
  [current, since] = [cause, time];
  return outer;
}

/** Its time counts for the cause, less what is timed inside it. With no cause, it is the user's. */
export function timed<Args extends unknown[], T>(
  cause: string | undefined,
  work: (...args: Args) => T,
): (...args: Args) => T {
  if (!isWanted) return work;
  return (...args) => {
    const outer = switchTo(cause, 1);
    try {
      return work(...args);
    } finally {
      switchTo(outer, 0);
    }
  };
}

/** For a pause. What the user's code does meanwhile counts too, since the tests stand still. */
export function timedWait<T>(pause: Promise<T>): Promise<T> {
  if (!isWanted) return pause;
  const start = now();
  return pause.finally(() => add('waits', now() - start, 1));
}

/** Since the last call. */
export function takeCosts(): Costs | undefined {
  if (!isWanted) return undefined;
  for (const ms of (Reflect.get(process, LOADING_TIMES) as number[] | undefined)?.splice(0) ?? [])
    add('loading', ms, 1);
  const taken = costs;
  costs = {};
  return taken;
}
