// The life of something that starts and stops slowly, outside this process: a container, a network, a database.
import type { Description, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { Confirmation } from './confirmation.js';
import type { Watch } from './watch.js';

export interface Service<Started> extends Description {
  stop(started: Started): Promise<unknown>;
  /** Asks whether it is still there. Called once, and only for a suspect. */
  confirm?: (started: Started) => Promise<boolean>;
}

export class RunningService<Started> implements Resource {
  readonly kind = 'container';
  #phase: 'starting' | 'running' | 'gone' = 'starting';
  #stopsUnderWay = 0;
  readonly #confirmation: Confirmation;
  /** The caller gets this in place of the original, so that a rejection which it ignores is still unhandled. */
  readonly started: Promise<Started>;

  constructor(
    watch: Watch,
    starting: Promise<Started>,
    private readonly service: Service<Started>,
  ) {
    this.#confirmation = new Confirmation(watch);
    this.started = starting.then(
      (started) => {
        this.#phase = 'running';
        return started;
      },
      (error: unknown) => {
        this.#phase = 'gone';
        throw error;
      },
    );
  }

  /** A stop can take many seconds, so one that has begun is enough, unless it fails. */
  followStop<T>(stopping: Promise<T>): Promise<T> {
    this.#stopsUnderWay += 1;
    return stopping
      .then((result) => {
        this.#phase = 'gone';
        return result;
      })
      .finally(() => (this.#stopsUnderWay -= 1));
  }

  status(): Status {
    if (this.#phase === 'gone') return 'closed';
    if (this.#stopsUnderWay > 0) return 'dormant';
    return this.#phase === 'starting' || this.#confirmation.state === 'asked' ? 'busy' : 'idle';
  }

  suspect(): void {
    const { confirm } = this.service;
    if (!confirm || this.#confirmation.state !== 'not asked' || this.status() !== 'idle') return;
    this.#confirmation.ask(
      () => this.started.then(confirm),
      () => (this.#phase = 'gone'),
    );
  }

  describe(): Description {
    const { description, fix } = this.service;
    return { description, fix };
  }

  release(): Promise<unknown> {
    return this.started.then((started) => this.service.stop(started));
  }
}
