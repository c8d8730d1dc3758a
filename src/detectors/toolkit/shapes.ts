// Knows a class by its methods, whatever its package is called and however it was loaded.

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

/** Calls the listener when the field is first assigned on the target or on an heir, where it becomes an ordinary one. */
export function onAssigned<T extends object>(target: object, key: PropertyKey, listener: (self: T) => void): void {
  Object.defineProperty(target, key, {
    configurable: true,
    set(this: T, value: unknown) {
      Reflect.defineProperty(this, key, { value, configurable: true, enumerable: true, writable: true });
      listener(this);
    },
  });
}
