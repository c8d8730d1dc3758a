// What a function would call, going by its text and the variables that it closes over. Nothing of it is run.
// It proves a call and never the lack of one: V8 does not show an arrow function's `this`, for example.
import { inspecting, internalOf, scopesOf, type Inspector } from './inspector.js';
import { types } from '../built-ins/unspied.js';

const MOST_FUNCTIONS_READ = 40;
const PATH = String.raw`[\w$]+(?:\??\.[\w$]+)*`;
/** `a.b(`, `a?.(`, `(0, a.b)(`, and a function that is handed on to be called. */
const CALL = new RegExp(
  String.raw`(?:Reflect\.apply|\.then|queueMicrotask|nextTick)\((${PATH})\s*[,)]|(?<![\w$.])(${PATH})(?:\?\.|\))?\(`,
  'g',
);
/** Parameters and local variables. In minified code they often hide an outer name. */
const DECLARED =
  /\(([\w$,\s]*)\)\s*=>|([\w$]+)\s*=>|(?:function|^)[\w$\s]*\(([\w$,\s]*)\)|\b(?:var|let|const) ([\w$]+)/g;

interface Callee {
  fn: object;
  self?: unknown;
}

export const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** No getter and no proxy's trap is called. */
function fieldOf(object: unknown, key: string): unknown {
  for (
    let holder = object;
    Object(holder) === holder && !types.isProxy(holder);
    holder = Object.getPrototypeOf(holder)
  ) {
    const property = Object.getOwnPropertyDescriptor(holder, key);
    if (property) return property.value;
  }
  return undefined;
}

function namesDeclaredIn(source: string): Set<string> {
  return new Set([...source.matchAll(DECLARED)].flatMap(([, ...names]) => names.join().split(/[,\s]+/)));
}

function calleesOf(inspector: Inspector, { fn, self }: Callee): Callee[] {
  const source = sourceOf(fn);
  if (source.endsWith('[native code] }')) {
    const target = internalOf(inspector, fn, '[[TargetFunction]]') as object | undefined;
    return target ? [{ fn: target, self: internalOf(inspector, fn, '[[BoundThis]]') }] : [];
  }
  const declared = namesDeclaredIn(source);
  let scopes: Record<string, unknown>[] | undefined;
  const valueOf = (name: string): unknown =>
    name === 'this' ? self : (scopes ??= scopesOf(inspector, fn)).find((scope) => Object.hasOwn(scope, name))?.[name];

  return [...source.matchAll(CALL)].flatMap(([, handedOn, called]) => {
    const [name = '', ...keys] = (handedOn ?? called!).replace(/\.(call|apply)$/, '').split(/\??\./);
    const callee: { fn: unknown; self?: unknown } = { fn: declared.has(name) ? undefined : valueOf(name) };
    for (const key of keys) [callee.self, callee.fn] = [callee.fn, fieldOf(callee.fn, key)];
    return typeof callee.fn === 'function' && !types.isProxy(callee.fn) ? [callee as Callee] : [];
  });
}

/** Whether the function is one that is sought, or reaches one in at most `steps` calls. */
export function reaches(start: object, isSought: (fn: object) => boolean, steps: number): boolean {
  if (isSought(start)) return true;
  const search = (inspector: Inspector): boolean => {
    const seen = new Set([start]);
    let callers: Callee[] = [{ fn: start }];
    for (let step = 0; step < steps && seen.size < MOST_FUNCTIONS_READ; step += 1) {
      callers = callers
        .flatMap((caller) => calleesOf(inspector, caller))
        .filter(({ fn }) => !seen.has(fn) && seen.add(fn));
      if (callers.some(({ fn }) => isSought(fn))) return true;
    }
    return false;
  };
  try {
    return inspecting(search);
  } catch {
    // There is no inspector, and so no proof.
    return false;
  }
}
