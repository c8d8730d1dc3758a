/** Where the engine leaves its listener, on the global object of a file that it watches. */
export const TRACKING_HOOK = Symbol.for('leakproof.track');

export type TrackingHook = (name: string, isReleased: () => boolean) => void;

export interface TrackedResource extends Disposable {
  readonly name: string;
  /** A second call is harmless. */
  release(): void;
}

class Handle implements TrackedResource {
  constructor(
    readonly name: string,
    private readonly active: Set<TrackedResource>,
  ) {}

  release(): void {
    this.active.delete(this);
  }

  [Symbol.dispose](): void {
    this.release();
  }
}

/**
 * Lets application code declare a resource of its own, such as a lease or a mutex. One that is not released is reported
 * like any other leak. Outside a test run this is a set of names, and the engine is never loaded.
 */
export class ResourceTracker {
  readonly #active = new Set<TrackedResource>();

  acquire(name: string): TrackedResource {
    if (typeof name !== 'string' || name === '')
      throw new TypeError('leakproof: acquire() needs a name, as a string that is not empty.');
    const handle = new Handle(name, this.#active);
    this.#active.add(handle);
    (globalThis as { [TRACKING_HOOK]?: TrackingHook })[TRACKING_HOOK]?.(name, () => !this.#active.has(handle));
    return handle;
  }

  /** The names of what is acquired and not released, oldest first. */
  get activeResources(): string[] {
    return Array.from(this.#active, ({ name }) => name);
  }
}
