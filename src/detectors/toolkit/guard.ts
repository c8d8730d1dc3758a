// Every call into a detector passes a guard, so a broken detector is disabled, and throws nothing into a test.
import type { DetectorName, Disabled } from '../../core/disabled.js';
import type { Description, Status } from '../../core/resource.js';
import type { Entry, Resource } from '../../core/scope.js';
import { timed } from '../../host/costs.js';

export class Guard {
  #isDisabled = false;
  readonly #cause: string;

  constructor(
    private readonly detector: DetectorName,
    private readonly onDisabled: (disabled: Disabled) => void,
  ) {
    this.#cause = `watching ${detector.name}`;
  }

  get isDisabled(): boolean {
    return this.#isDisabled;
  }

  disable(error: unknown): void {
    if (this.#isDisabled) return;
    this.#isDisabled = true;
    // A TypeError names a field. Any other error may quote the user's data.
    const cause = error instanceof TypeError ? error.message : error instanceof Error ? error.name : 'unknown error';
    this.onDisabled({ name: this.detector.name, kind: this.detector.kind, cause });
  }

  attempt<T>(work: () => T, fallback: T): T {
    if (this.#isDisabled) return fallback;
    try {
      return work();
    } catch (error) {
      this.disable(error);
      return fallback;
    }
  }

  guard<Args extends unknown[]>(listener: (...args: Args) => void): (...args: Args) => void {
    // Without `attempt`, since this is on the path of every event, and on every stack that is taken.
    return this.timed((...args) => {
      if (this.#isDisabled) return;
      try {
        listener(...args);
      } catch (error) {
        this.disable(error);
      }
    });
  }

  protected timed<Args extends unknown[], T>(work: (...args: Args) => T): (...args: Args) => T {
    return timed(this.#cause, work);
  }
}

/** Those for which a disabled detector can simply give no answer. */
const OPTIONAL_METHODS = [
  ...(['lifetime', 'loan', 'holder', 'callback', 'livesWith', 'openedBy', 'isUnreferenced', 'remainingMs'] as const),
  ...([
    'droppable',
    'holdsProcess',
    'isKeptForCall',
    'hasRearmed',
    'mayRearm',
    'hasRunOut',
    'hasFiredOnce',
    'suspect',
    'outlastTest',
    'release',
    'undo',
    'unref',
    'stopRearming',
  ] as const),
] satisfies (keyof Resource)[];

export class GuardedResource implements Resource {
  static {
    for (const name of OPTIONAL_METHODS) {
      Reflect.set(this.prototype, name, function (this: GuardedResource): unknown {
        return this.guard.attempt(() => this.inner[name]?.(), undefined);
      });
    }
  }

  constructor(
    private readonly inner: Resource,
    private readonly guard: Guard,
  ) {}

  get kind(): Resource['kind'] {
    return this.inner.kind;
  }

  get isWeak(): boolean {
    return this.inner.isWeak === true;
  }

  get isInChild(): boolean {
    return this.inner.isInChild === true;
  }

  get lender(): Entry | undefined {
    return this.inner.lender;
  }

  get durationMs(): number | undefined {
    return this.inner.durationMs;
  }

  get delayMs(): number | undefined {
    return this.inner.delayMs;
  }

  status(): Status {
    return this.guard.attempt(() => this.inner.status(), 'closed');
  }

  isClosed(): boolean {
    return this.guard.attempt(() => this.inner.isClosed?.() ?? this.inner.status() === 'closed', true);
  }

  describe(): Description {
    return this.guard.attempt(() => this.inner.describe(), { description: this.kind, fix: 'Close it.' });
  }
}
