// Nearly every client, pool and stream is an EventEmitter, whose constructor calls `EventEmitter.init`.
// Watching that one function finds them under any runner and module system, and loads none of them.
import { EventEmitter } from 'node:events';
import type { Modules } from '../../host/realms/host-modules.js';
import { replace } from '../../host/built-ins/patch.js';

export interface EmitterClass<T extends object> {
  matches: (prototype: object) => boolean;
  /** Called once for each prototype that matches, subclasses included. */
  instrument?: ((prototype: object) => void) | undefined;
  /** Called as each instance is made, before its own constructor has set anything. */
  constructed?: ((instance: T) => void) | undefined;
}

export class EmitterClasses {
  readonly #classes: EmitterClass<never>[] = [];
  readonly #matchesByPrototype = new WeakMap<object, EmitterClass<never>[]>();

  add<T extends object>(emitterClass: EmitterClass<T>): void {
    if (this.#classes.length === 0) this.#watchConstruction();
    this.#classes.push(emitterClass);
  }

  /** Instruments the classes whose instances were made before the detectors were in. */
  recogniseLoaded(modules: Modules): void {
    for (const loaded of Object.values(modules)) {
      const exported: unknown = loaded?.exports;
      const type: unknown =
        typeof exported === 'object' && exported
          ? Object.getOwnPropertyDescriptor(exported, 'default')?.value
          : exported;
      const prototype: unknown = typeof type === 'function' && type.prototype;
      // Some classes copy an emitter's methods instead of inheriting them.
      if (typeof prototype === 'object' && prototype && 'emit' in prototype) this.#recognise(prototype);
    }
  }

  #recognise(prototype: object): EmitterClass<never>[] {
    let matches = this.#matchesByPrototype.get(prototype);
    if (!matches) {
      this.#matchesByPrototype.set(prototype, (matches = []));
      // Instrumenting can add further candidates, which this loop then meets.
      for (const candidate of this.#classes) {
        if (!candidate.matches(prototype)) continue;
        matches.push(candidate);
        candidate.instrument?.(prototype);
      }
    }
    return matches;
  }

  #watchConstruction(): void {
    const target = EventEmitter as unknown as { init: (...args: unknown[]) => unknown };
    const standIn = new Proxy(target.init, {
      apply: (init, emitter: object | undefined, args) => {
        const result: unknown = Reflect.apply(init, emitter, args);
        const prototype = emitter && (Object.getPrototypeOf(emitter) as object | null);
        if (prototype) for (const match of this.#recognise(prototype)) match.constructed?.(emitter as never);
        return result;
      },
    });
    replace(target, 'init', standIn);
  }
}
