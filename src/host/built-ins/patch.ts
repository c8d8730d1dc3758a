// Puts a stand-in where a function or class was, so that code which looks at it finds what it would have found.
import { OWN_DIRECTORY } from '../stacks/frames.js';

type Class = new (...args: unknown[]) => object;

/** Setting such a field can have effects: Vitest 5 passes a global on to the DOM's window, which has its own method. */
function shadowAccessor(target: object, key: PropertyKey, { get, set }: PropertyDescriptor, value: unknown): void {
  let isShadowed = true;
  Reflect.defineProperty(target, key, {
    get: (): unknown => (isShadowed ? value : get?.call(target)),
    set(next: unknown) {
      isShadowed = false;
      set?.call(target, next);
    },
  });
}

function assign(target: object, key: PropertyKey, value: unknown): void {
  const own = Object.getOwnPropertyDescriptor(target, key);
  // Assigning to an inherited method would give the object a new enumerable field.
  if (!own) Reflect.defineProperty(target, key, { value, configurable: true, writable: true });
  else if (own.set && own.configurable) shadowAccessor(target, key, own, value);
  else Reflect.set(target, key, value);
}

export function replace(target: object, key: PropertyKey, standIn: object): void {
  const original: unknown = Reflect.get(target, key);
  const { prototype } = standIn as { prototype?: object };
  assign(target, key, standIn);
  if (prototype && prototype.constructor === original) assign(prototype, 'constructor', standIn);
}

const originals = new WeakMap<object, object>();

/** A proxy keeps the function's name, length, properties and promisified form. */
export function standInFor<Fn extends object>(original: Fn, handler: ProxyHandler<Fn>): Fn {
  const standIn = new Proxy(original, handler);
  originals.set(standIn, behindStandIns(original) as object);
  return standIn;
}

export const isStandIn = (value: unknown): boolean => originals.has(value as object);

/** What would be there without leakproof. */
export const behindStandIns = (value: unknown): unknown => originals.get(value as object) ?? value;

/** Leads from a class, and from its stand-in, to the stand-in. */
const classStandIns = new WeakMap<object, Class>();

/** A class gets one stand-in and one listener, however many sandboxes share it: its prototype can name only one. */
export function replaceClass(
  target: object,
  key: PropertyKey,
  onNew: (instance: object, args: unknown[]) => void,
): void {
  const original = Reflect.get(target, key) as Class;
  const standIn: Class =
    classStandIns.get(original) ??
    new Proxy(original, {
      construct(type, args, newTarget) {
        const instance = Reflect.construct(type, args, newTarget === standIn ? type : newTarget) as object;
        onNew(instance, args);
        return instance;
      },
    });
  classStandIns.set(original, standIn).set(standIn, standIn);
  replace(target, key, standIn);
  if (Reflect.get(globalThis, key) === original) replace(globalThis, key, standIn);
}

/** `prepare` may replace elements of the arguments. */
export function prepareNew(target: object, key: PropertyKey, prepare: (args: unknown[]) => void): void {
  const standIn: Class = new Proxy(Reflect.get(target, key) as Class, {
    construct(type, args, newTarget) {
      prepare(args);
      return Reflect.construct(type, args, newTarget === standIn ? type : newTarget) as object;
    },
  });
  replace(target, key, standIn);
}

const FRAME = /^\s+at /;
/** Room for the frames of further stand-ins, which are taken out. */
const SPARE_FRAMES = 30;
const fixed = new WeakSet<object>();

const isOwnFrame = (line: string): boolean => FRAME.test(line) && line.includes(OWN_DIRECTORY);

function framesBelow(boundary: (...args: never[]) => unknown, count: number): string[] {
  const trace = new Error();
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = count + SPARE_FRAMES;
  Error.captureStackTrace(trace, boundary);
  Error.stackTraceLimit = limit;
  return String(trace.stack)
    .split('\n')
    .filter((line) => FRAME.test(line) && !isOwnFrame(line));
}

/** A stack has ten frames, and a stand-in's would push the caller's out. `boundary` is its outermost function. */
export function hideOwnFrames(error: unknown, boundary: (...args: never[]) => unknown): void {
  if (typeof error !== 'object' || error === null || fixed.has(error)) return;
  fixed.add(error);
  try {
    const { stack } = error as { stack?: unknown };
    const lines = typeof stack === 'string' ? stack.split('\n') : [];
    const first = lines.findIndex(isOwnFrame);
    if (first === -1) return;
    const last = lines.findLastIndex((line) => FRAME.test(line));
    const count = last + 1 - first;
    lines.splice(first, count, ...framesBelow(boundary, count).slice(0, count));
    Reflect.set(error, 'stack', lines.join('\n'));
  } catch {
    // Whatever was thrown goes on as it is.
  }
}
