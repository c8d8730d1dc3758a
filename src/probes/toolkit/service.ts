// The life of something that starts and stops slowly, outside this process: a container, a network, a database.
import { context } from '../../ledger/context.js';
import type { Description, Resource, Status } from '../../ledger/entry.js';
import { NOBODY } from '../../ledger/scope.js';

export interface Service<Started> {
  describe(): Description;
  stop(started: Started): Promise<unknown>;
  /** Asks whether it is still there. Called once, and only for a suspect. */
  confirm?(started: Started): Promise<boolean>;
}

/** The sockets, streams and timers that the work opens are parts of the service, so nobody answers for them. */
export const asPart = <T>(work: () => T): T => context.run(NOBODY, work);

export class Running<Started> implements Resource {
  readonly kind = 'container';
  #phase: 'starting' | 'running' | 'gone' = 'starting';
  #stopsUnderWay = 0;
  #confirmation: 'not asked' | 'asked' | 'answered' = 'not asked';
  /** The caller gets this in place of the original, so that a rejection which it ignores is still unhandled. */
  readonly started: Promise<Started>;

  constructor(
    starting: Promise<Started>,
    private readonly service: Service<Started>,
  ) {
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
    return this.#phase === 'starting' || this.#confirmation === 'asked' ? 'busy' : 'idle';
  }

  suspect(): void {
    if (this.#confirmation !== 'not asked' || !this.service.confirm || this.status() !== 'idle') return;
    this.#confirmation = 'asked';
    void asPart(() => this.started.then((started) => this.service.confirm!(started)))
      // With no answer, what the calls said stands.
      .catch(() => true)
      .then((isThere) => {
        this.#confirmation = 'answered';
        if (!isThere) this.#phase = 'gone';
      });
  }

  describe(): Description {
    return this.service.describe();
  }

  release(): Promise<unknown> {
    return this.started.then((started) => this.service.stop(started));
  }
}
