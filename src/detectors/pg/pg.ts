import { formatAddress } from '../../core/units.js';
import { types } from '../../host/built-ins/unspied.js';
import { Awaiter } from '../toolkit/awaiter.js';
import type { Checkout } from '../toolkit/checkout.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import { Connections, type ConnectionType } from '../toolkit/connections.js';
import type { Detector } from '../toolkit/detector.js';
import { FirstUses } from '../toolkit/first-uses.js';
import type { PoolType } from '../toolkit/open-pools.js';
import { Pools } from '../toolkit/pools.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import { mayLeaveState } from '../toolkit/sql/postgres-session.js';
import type { Watch } from '../toolkit/watch.js';
import type { PgClient, PgPool, PgQuery } from './driver.js';
import * as driver from './driver.js';
import { PgSession, type Query } from './session.js';
import { addCheckouts, addStatements } from './steps.js';

type Release = NonNullable<PgClient['release']>;

/** `releaseOf` gives the pool's own function, past the one that is watched. */
const pgPool = (releaseOf: (client: PgClient) => Release): PoolType<PgPool, PgClient> => ({
  names: { pool: 'pg pool', connection: 'pg client' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call client.release() in a finally block.' },
  count: (pool) => driver.countPgPool(pool)!,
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

const PG_CLIENT: ClientType<PgClient> = {
  status: (client) => (driver.isOver(client) ? 'closed' : socketStatus(client.connection.stream)),
  describe: ({ host, port }) => ({
    description: `pg client, connected to ${formatAddress(host, port)} and never ended`,
    fix: 'Call await client.end().',
  }),
  closeQuietly(client) {
    driver.silence(client);
    client.end(() => {});
  },
};

const PG_CONNECTION: ConnectionType<PgClient> = {
  isOver: driver.isOver,
  isAtWork: driver.isAtWork,
  running(client) {
    const statement = driver.activeQueryOf(client);
    return statement && { statement, serverId: client.processID };
  },
  silence: driver.silence,
};

/** Returns a function that tells whether the client that is connecting right now is a pool's, which answers for it. */
function watchPools(watch: Watch): () => boolean {
  const connections = watch.shared(Connections);
  /** The pool makes a new release function for each loan. This leads from the watched one to the pool's. */
  const releasesByPool = new WeakMap<Release, Release>();
  const type = pgPool(({ release }) => releasesByPool.get(release!) ?? release!);
  const pools = new Pools(watch, type);
  let isConnecting = false;

  /** Apart from `connect`, since the idle client keeps these closures and must not keep the borrower's callback. */
  function checkOut(pool: PgPool): Checkout<PgPool, PgClient> {
    const checkout = pools.checkOut(pool, (client) => {
      const byPool = client.release!;
      const connection = connections.of(client);
      watch.around(client, 'release', (release, handle) => {
        // It is also handed to a callback, which calls it on nothing.
        const isFormerHolder = handle !== connection.handle && connections.find(handle) === connection;
        if (checkout.isTakenBack || isFormerHolder) return undefined;
        return pools.release(checkout.isOver ? undefined : connection, release);
      });
      releasesByPool.set(client.release!, byPool);
    });
    return checkout;
  }

  watch.onEmitterClass<PgPool>({
    matches: driver.isPoolClass,
    instrument: oncePerDefiner('waitingCount', (prototype) => {
      watch.answerFor('pg-pool');
      pools.followListeners(prototype);
      watch.around(prototype, 'newClient', (proceed) => {
        isConnecting = true;
        try {
          return proceed();
        } finally {
          isConnecting = false;
        }
      });
      watch.around(prototype, 'query', (proceed, _pool, [query]) => {
        if (!query || !mayLeaveState(driver.textOf(query as string | PgQuery))) return proceed();
        const awaiter = new Awaiter();
        const result = awaiter.lend(proceed);
        return types.isPromise(result) ? result.then(awaiter.note) : result;
      });
      watch.around<PgPool>(prototype, 'connect', (proceed, pool, args) => {
        const checkout = checkOut(pool);
        const [callback] = args;
        if (typeof callback !== 'function') return checkout.aroundPromise(proceed() as Promise<PgClient>);
        args[0] = checkout.aroundCallback((error, client, release) =>
          callback(error, client, (client as PgClient | undefined)?.release ?? release),
        );
        return proceed();
      });
      watch.addSteps(prototype, addCheckouts);
    }),
    constructed: (pool) => pools.made(pool),
  });
  return () => isConnecting;
}

function watchClients(watch: Watch, isPoolConnecting: () => boolean): void {
  const clients = new Clients(watch, PG_CLIENT);
  const connections = watch.shared(Connections);
  const firstUses = watch.shared(FirstUses);
  const begun = new WeakSet<PgClient>();

  watch.onEmitterClass<PgClient>({
    matches: driver.isClientClass,
    instrument: oncePerDefiner('getStartupConf', (prototype) => {
      watch.answerFor('pg');
      const { query } = prototype as { query: Query };
      watch.around<PgClient>(prototype, 'query', (proceed, handle, args) => {
        if (!args[0]) return proceed();
        const connection = connections.of(handle, PG_CONNECTION);
        const client = connection.subject as PgClient;
        if (!connection.session && driver.hasBegunToConnect(client)) {
          begun.add(client);
          // A pool gives each of its clients this method.
          if (!client.release && clients.adopt(client)) connection.entry = clients.entryOf(client);
        }
        const session = (connection.session ??= new PgSession(watch, client, connection, query)) as PgSession;
        const refusal = connection.admit(watch, handle, driver.textOf(args[0] as string | PgQuery));
        if (refusal) return driver.refuse(client, args, refusal);
        session.noteQuery(args[0] as string | PgQuery);
        return proceed();
      });
      // Both forms of connect() come here, and so does a connect() that a test has spied on.
      watch.after<PgClient>(prototype, '_connect', (client) => {
        if (begun.has(client)) return;
        if (!isPoolConnecting()) watch.creators.noteStart(client);
        begun.add(client);
        const connection = connections.of(client, PG_CONNECTION);
        connection.isPooled = isPoolConnecting();
        if (!connection.isPooled) connection.entry = clients.opened(client, firstUses.take(client));
      });
      watch.addSteps(prototype, addStatements);
    }),
    constructed: (client) => firstUses.noteMade(client),
  });
}

export default {
  name: 'pg',
  kind: 'pool',
  install: (watch) => watchClients(watch, watchPools(watch)),
  countPool: driver.countPgPool,
} satisfies Detector;
