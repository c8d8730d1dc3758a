// A subscription that a line of the user's has made. One that a framework or a binding makes ends with its component.
import type { Origin } from '../../core/origin.js';
import type { Description, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import type { StoreType } from '../../core/stores.js';

export class Subscription implements Resource {
  /** Dropped when it ends, with all that it holds. */
  #isKept: (() => boolean) | undefined;

  constructor(
    readonly kind: StoreType['kind'],
    private readonly words: Description,
    private readonly origin: Origin,
    isKept: () => boolean,
  ) {
    this.#isKept = isKept;
  }

  end(): void {
    this.#isKept = undefined;
  }

  get hasEnded(): boolean {
    return this.#isKept === undefined;
  }

  status(): Status {
    // Only now is the stack read, so a subscription that was ended in time never pays for that.
    const { origin } = this;
    if (this.#isKept && (origin.caller?.source !== 'user' || origin.isLoadingModule || !this.#isKept())) this.end();
    return this.hasEnded ? 'closed' : 'idle';
  }

  describe(): Description {
    return this.words;
  }
}
