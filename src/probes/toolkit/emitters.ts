// Nearly every client, pool and stream is an EventEmitter, whose constructor calls `EventEmitter.init`.
// Watching that one function finds them under any runner and module system, and loads none of them.
import { EventEmitter } from 'node:events';
import { replace } from '../../platform/patch.js';

export interface EmitterClass<T extends object> {
  matches: (prototype: object) => boolean;
  /** Called once for each prototype that matches, subclasses included. */
  instrument?: ((prototype: object) => void) | undefined;
  /** Called as each instance is made, before its own constructor has set anything. */
  constructed?: ((instance: T) => void) | undefined;
}

const classes: EmitterClass<never>[] = [];
const matchesByPrototype = new WeakMap<object, EmitterClass<never>[]>();

function recognise(prototype: object): EmitterClass<never>[] {
  let matches = matchesByPrototype.get(prototype);
  if (!matches) {
    matches = classes.filter((candidate) => candidate.matches(prototype));
    matchesByPrototype.set(prototype, matches);
    for (const match of matches) match.instrument?.(prototype);
  }
  return matches;
}

function watchConstruction(): void {
  const target = EventEmitter as unknown as { init: (...args: unknown[]) => unknown };
  const standIn = new Proxy(target.init, {
    apply(init, emitter: object | undefined, args) {
      const result: unknown = Reflect.apply(init, emitter, args);
      const prototype = emitter && (Object.getPrototypeOf(emitter) as object | null);
      if (prototype) for (const match of recognise(prototype)) match.constructed?.(emitter as never);
      return result;
    },
  });
  replace(target, 'init', standIn);
}

export function onEmitterClass<T extends object>(emitterClass: EmitterClass<T>): void {
  if (classes.length === 0) watchConstruction();
  classes.push(emitterClass);
}

/** Instruments the classes whose instances were made before the probes were in. */
export function recogniseLoadedClasses(modules: NodeJS.Dict<NodeJS.Module>): void {
  for (const loaded of Object.values(modules)) {
    const exported: unknown = loaded?.exports;
    const type: unknown =
      typeof exported === 'object' && exported ? Object.getOwnPropertyDescriptor(exported, 'default')?.value : exported;
    const prototype: unknown = typeof type === 'function' && type.prototype;
    // Some classes copy an emitter's methods instead of inheriting them.
    if (typeof prototype === 'object' && prototype && 'emit' in prototype) recognise(prototype);
  }
}

export const hasMethods = (prototype: object, ...names: string[]): boolean => names.every((name) => name in prototype);

/** The prototype in the chain that defines the method: the library's own class, not a subclass of it. */
export function definerOf(prototype: object, method: string): object {
  let definer: object | null = prototype;
  while (definer && !Object.hasOwn(definer, method)) definer = Object.getPrototypeOf(definer) as object | null;
  if (!definer) throw new TypeError(`no class defines ${method}`);
  return definer;
}

/** Makes a function that instruments the class that defines the method, once however many subclasses it has. */
export function oncePerDefiner(method: string, instrument: (definer: object) => void): (prototype: object) => void {
  const done = new WeakSet<object>();
  return (prototype) => {
    const definer = definerOf(prototype, method);
    if (done.has(definer)) return;
    done.add(definer);
    instrument(definer);
  };
}

/** The code under test is not told that leakproof closes its resource, so it neither throws nor reconnects. */
export function mute(emitter: { emit: unknown }): void {
  emitter.emit = () => false;
}
