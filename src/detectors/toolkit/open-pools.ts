// Every pool of the process, whoever owns it: for its checkouts, explicit checks, and the readings of reports and soak runs.
import type { Origin } from '../../core/origin.js';
import type { Readings } from '../../core/record.js';
import { describeCounts, type Description, type PoolCounts, type Status } from '../../core/resource.js';
import type { Entry, Resource } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import { Connections, type Connection } from './connections.js';
import type { LendingPool, Loan } from './loan.js';
import type { Whole } from './parts.js';
import type { Watch } from './watch.js';

export interface PoolWords {
  /** Such as `pg pool`, and `pg client`. */
  names: { pool: string; connection: string };
  fixes: { pool: string; connection: string };
}

/** How one kind of pool behaves. */
export interface PoolType<Pool, Subject> extends PoolWords {
  /** For a pool that a library makes as its own. */
  wordsOfLayer?(made: Origin): PoolWords | undefined;
  count(pool: Pool): PoolCounts;
  /** `dormant` when it does not hold the process open. */
  status(pool: Pool): Status;
  end(pool: Pool): unknown;
  /** The most connections that it lends at once. */
  max(pool: Pool): number;
  /** Closes the connection and frees its place in the pool. */
  discard(pool: Pool, connection: Subject): unknown;
  /** Hands a connection back as it is. */
  giveBack(pool: Pool, connection: Subject): void;
  /** Whether the packages in the stack are only a wrapper through which the user asked for a connection. */
  isOwnCheckout?(origin: Origin): boolean;
}

/** A pool, with what is known of it. */
export class OpenPool<Pool extends object = object, Subject = object> implements Resource, LendingPool, Whole {
  readonly kind = 'pool';
  readonly loans = new Set<Loan>();
  readonly reference: WeakRef<OpenPool<Pool, Subject>> = new WeakRef(this);
  entry: Entry | undefined;
  origin: Origin = Stack.UNKNOWN;
  /** A pool that never connected holds nothing. */
  hasConnected = false;
  /** leakproof has closed it. A timeout that its file has left may still ask it for a connection. */
  isReleased = false;
  /** What each borrower is told once the pool's only session is lost. On a new one, a statement could mean another table. */
  refusal: string | undefined;
  /** A pool of the user's own may lend numbers or strings, which mean something only within that pool. */
  readonly #byValue = new Map<Subject, Connection>();

  constructor(
    private readonly watch: Watch,
    readonly pool: Pool,
    readonly type: PoolType<Pool, Subject>,
  ) {}

  get words(): PoolWords {
    return this.type.wordsOfLayer?.(this.origin) ?? this.type;
  }

  get name(): string {
    return this.words.names.pool;
  }

  findConnection(handle: Subject): Connection | undefined {
    return this.watch.shared(Connections).find(handle) ?? this.#byValue.get(handle);
  }

  connectionOf(handle: Subject): Connection {
    const connections = this.watch.shared(Connections);
    if (Object(handle) === handle) return connections.of(handle as object);
    if (!this.#byValue.has(handle)) this.#byValue.set(handle, connections.ofValue(handle));
    return this.#byValue.get(handle)!;
  }

  get max(): number {
    return this.type.max(this.pool);
  }

  get isEnding(): boolean {
    return this.type.status(this.pool) === 'closed';
  }

  count(): PoolCounts {
    return this.type.count(this.pool);
  }

  countIfOpen(): PoolCounts | undefined {
    return this.watch.attempt(() => (this.isEnding ? undefined : this.count()), undefined);
  }

  status(): Status {
    return this.isEnding || this.hasConnected ? this.type.status(this.pool) : 'dormant';
  }

  describe(): Description {
    return { description: `${this.name}, never ended ${describeCounts(this.count())}`, fix: this.words.fixes.pool };
  }

  holdsProcess(): boolean {
    return this.status() !== 'dormant' && !this.isFinished() && this.count().total > 0;
  }

  isFinished(): boolean {
    return this.isEnding && this.loans.size === 0;
  }

  release(): unknown {
    this.isReleased = true;
    return this.type.end(this.pool);
  }
}

export interface CheckoutRecord {
  readonly pool: object;
  readonly isGranted: boolean;
}

export class OpenPools {
  /** Set while a layer makes a pool for an earlier call of the user's. It joins that call to the pool's own stack. */
  madeFor: ((own: Origin) => Origin) | undefined;
  readonly records = new WeakMap<object, OpenPool>();
  readonly checkouts = new WeakMap<Entry, CheckoutRecord>();
  readonly #listed = new Set<WeakRef<OpenPool>>();
  readonly #forgetter = new FinalizationRegistry<WeakRef<OpenPool>>((reference) => this.#listed.delete(reference));

  /** Includes it in `sum` until it has ended. */
  list(pool: OpenPool): void {
    this.#listed.add(pool.reference);
    this.#forgetter.register(pool, pool.reference);
  }

  sum(): Readings['pool'] {
    const sum = { total: 0, idle: 0, waiting: 0 };
    for (const reference of this.#listed) {
      const counts = reference.deref()?.countIfOpen();
      if (counts) for (const field of ['total', 'idle', 'waiting'] as const) sum[field] += counts[field];
      else this.#listed.delete(reference);
    }
    return sum;
  }
}
