import type { Checkout, PoolType } from '../toolkit/checkout.js';
import { Connections } from '../toolkit/connections.js';
import { Pools } from '../toolkit/pools.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import { countPgPool, isPoolClass, type PgClient, type PgPool } from './driver.js';

type Release = NonNullable<PgClient['release']>;

/** `releaseOf` gives the pool's own function, past the one that is watched. */
const pgPool = (releaseOf: (client: PgClient) => Release): PoolType<PgPool, PgClient> => ({
  names: { pool: 'pg pool', connection: 'pg client' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call client.release() in a finally block.' },
  count: (pool) => countPgPool(pool)!,
  status: (pool) => (pool.ending ? 'closed' : pool.options.allowExitOnIdle ? 'dormant' : 'idle'),
  end: (pool) => pool.end(() => {}),
  max: (pool) => pool.options.max,
  discard(_pool, client) {
    // Until the server has seen the end of the connection, its locks are still held.
    const ended = new Promise((resolve) => client.connection?.stream.once('close', resolve) ?? resolve(undefined));
    const isGone = client.connection?.stream.destroyed;
    releaseOf(client)(true);
    return isGone ? undefined : ended;
  },
  giveBack: (_pool, client) => releaseOf(client)(),
});

export class PgPools {
  /** Whether the client that is connecting right now is a pool's, which answers for it. */
  isConnecting = false;
  /** The pool makes a new release function for each loan. This leads from the watched one to the pool's. */
  readonly #releasesByPool = new WeakMap<Release, Release>();
  readonly #pools: Pools<PgPool, PgClient>;

  constructor(private readonly watch: Watch) {
    this.#pools = new Pools(
      watch,
      pgPool(({ release }) => this.#releasesByPool.get(release!) ?? release!),
    );
    watch.onEmitterClass<PgPool>({
      matches: isPoolClass,
      instrument: oncePerDefiner('waitingCount', (prototype) => this.#instrument(prototype)),
      constructed: (pool) => this.#pools.made(pool),
    });
  }

  #instrument(prototype: object): void {
    this.watch.answerFor('pg-pool');
    this.#pools.tellListenersOfHandles(prototype);

    this.watch.around(prototype, 'newClient', (proceed) => {
      this.isConnecting = true;
      try {
        return proceed();
      } finally {
        this.isConnecting = false;
      }
    });

    this.watch.around<PgPool>(prototype, 'connect', (proceed, pool, args) => {
      const checkout = this.#checkOut(pool);
      const [callback] = args;
      if (typeof callback !== 'function') return checkout.aroundPromise(proceed() as Promise<PgClient>);
      args[0] = checkout.aroundCallback((error, client, release) =>
        callback(error, client, (client as PgClient | undefined)?.release ?? release),
      );
      return proceed();
    });
  }

  /** Apart from `connect`, since the idle client keeps these closures and must not keep the borrower's callback. */
  #checkOut(pool: PgPool): Checkout<PgPool, PgClient> {
    const checkout = this.#pools.checkOut(pool, (client) => {
      const byPool = client.release!;
      const connection = this.watch.shared(Connections).of(client);
      this.watch.around(client, 'release', (release, handle) => {
        // It is also handed to a callback, which calls it on nothing.
        const isFormerHolder =
          handle !== connection.handle && this.watch.shared(Connections).find(handle) === connection;
        if (checkout.isTakenBack || isFormerHolder) return undefined;
        return this.#pools.release(checkout.isOver ? undefined : connection, release);
      });
      this.#releasesByPool.set(client.release!, byPool);
    });
    return checkout;
  }
}
