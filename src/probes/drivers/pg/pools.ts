import { asPoolsOwn, Checkout, openPool, type PoolType } from '../../toolkit/checkout.js';
import { oncePerDefiner } from '../../toolkit/emitters.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Watch } from '../../toolkit/watch.js';
import { countPgPool, isPoolClass, removeFromPool, type PgClient, type PgPool } from './driver.js';

type Release = NonNullable<PgClient['release']>;

/** The pool makes a new release function for each loan. This leads from the watched one to the pool's. */
const releasesByPool = new WeakMap<Release, Release>();

const releaseOf = (client: PgClient): Release => releasesByPool.get(client.release!) ?? client.release!;

const PG_POOL: PoolType<PgPool, PgClient> = {
  names: { pool: 'pg pool', connection: 'pg client' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call client.release() in a finally block.' },
  count: (pool) => countPgPool(pool)!,
  status: (pool) => (pool.ending ? 'closed' : pool.options.allowExitOnIdle ? 'dormant' : 'idle'),
  end: (pool) => pool.end(() => {}),
  discard(_pool, client) {
    // Until the server has seen the end of the connection, its locks are still held.
    const ended = new Promise((resolve) => client.connection?.stream.once('close', resolve) ?? resolve(undefined));
    const isGone = client.connection?.stream.destroyed;
    releaseOf(client)(true);
    return isGone ? undefined : ended;
  },
  evict: removeFromPool,
  giveBack: (_pool, client) => releaseOf(client)(),
};

let isPoolConnecting = false;

/** Whether the client that is connecting right now is a pool's, which answers for it. */
export const isConnectingForPool = (): boolean => isPoolConnecting;

/** Apart from `connect`, since the idle client keeps these closures and must not keep the borrower's callback. */
function openCheckout(watch: Watch, pool: PgPool): Checkout<PgPool, PgClient> {
  const checkout: Checkout<PgPool, PgClient> = new Checkout(watch, PG_POOL, pool, (client) => {
    const byPool = client.release!;
    watch.around(client, 'release', (release) => {
      if (checkout.isTakenBack) return undefined;
      checkout.isOver = true;
      return asPoolsOwn(release);
    });
    releasesByPool.set(client.release!, byPool);
  });
  return checkout;
}

function instrumentPool(watch: Watch, prototype: object): void {
  answerFor(watch, 'pg-pool');

  watch.around(prototype, 'newClient', (proceed) => {
    isPoolConnecting = true;
    try {
      return proceed();
    } finally {
      isPoolConnecting = false;
    }
  });

  watch.around<PgPool>(prototype, 'connect', (proceed, pool, args) => {
    const checkout = openCheckout(watch, pool);
    const [callback] = args;
    if (typeof callback !== 'function') return checkout.aroundPromise(proceed() as Promise<PgClient>);
    args[0] = checkout.aroundCallback((error, client, release) =>
      callback(error, client, (client as PgClient | undefined)?.release ?? release),
    );
    return proceed();
  });
}

export function watchPools(watch: Watch): void {
  watch.onEmitterClass<PgPool>({
    matches: isPoolClass,
    instrument: oncePerDefiner('_pulseQueue', (prototype) => instrumentPool(watch, prototype)),
    constructed: (pool) => openPool(watch, PG_POOL, pool),
  });
}
