/** Carries a value across `await`, timers and callbacks. */
export interface Carrier<Value> {
  get(): Value | undefined;
  /** For the rest of the running callback, and all that it starts. */
  enter(value: Value | undefined): void;
  run<T>(value: Value | undefined, work: () => T): T;
  /** Called between tests, where an implementation can change its ways without losing track of any. */
  restart(): void;
}

/** For a process with one owner, where nothing has to be carried across `await`. It costs nothing on any Node. */
export function createSynchronousCarrier<Value>(): Carrier<Value> {
  let carried: Value | undefined;
  return {
    get: () => carried,
    enter: () => {},
    run(value, work) {
      const outer = carried;
      carried = value;
      try {
        return work();
      } finally {
        carried = outer;
      }
    },
    restart: () => {},
  };
}
