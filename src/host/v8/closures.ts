// What a function closes over, as V8 tells it. Nothing of it is run.
import { types } from '../built-ins/unspied.js';
import { inspecting, internalsOf, type Inspector } from './inspector.js';

const MOST_FUNCTIONS_READ = 40;
/** A wider scope is a whole module's, which every function in it has, whatever it goes on to call. */
const MOST_VARIABLES = 32;

function functionsHeldBy(inspector: Inspector, fn: object): object[] {
  return internalsOf(inspector, fn)
    .holdings()
    .map((scope): unknown[] => Object.values(scope))
    .flatMap((values) => (values.length > MOST_VARIABLES ? [] : values))
    .filter((value) => typeof value === 'function' && !types.isProxy(value)) as object[];
}

/** Whether the function is one that is sought, or leads to one through the variables of at most `steps` functions. */
export function closesOver(start: object, isSought: (fn: object) => boolean, steps: number): boolean {
  const seen = new Set([start]);
  try {
    for (let step = 0, found = [start]; found.length > 0; step += 1) {
      if (found.some(isSought)) return true;
      if (step === steps) break;
      const holders = found.slice(0, MOST_FUNCTIONS_READ);
      found = inspecting((inspector) => holders.flatMap((fn) => functionsHeldBy(inspector, fn)));
      found = found.filter((fn) => !seen.has(fn) && seen.add(fn));
    }
  } catch {
    // There is no inspector, and so no proof.
  }
  return false;
}

/** Whether the function is bound to a value that is sought, or has one in its innermost variables. */
export function holds(fn: object, isSought: (value: unknown) => boolean): boolean {
  try {
    const [receiver, [variables = {}]] = inspecting((inspector) => {
      const internals = internalsOf(inspector, fn);
      return [internals.receiver(), internals.holdings()] as const;
    });
    return [receiver, ...Object.values(variables)].some((value) => !types.isProxy(value) && isSought(value));
  } catch {
    return false;
  }
}
