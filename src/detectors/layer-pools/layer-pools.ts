// Pools of anything, over any driver: tarn, which Knex is built on, and Sequelize's. Other layers use the driver's own.
import type { Origin } from '../../core/origin.js';
import { context } from '../../host/async/context.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Checkout } from '../toolkit/checkout.js';
import { Connections } from '../toolkit/connections.js';
import type { Detector } from '../toolkit/detector.js';
import type { PoolType, PoolWords } from '../toolkit/open-pools.js';
import { Pools } from '../toolkit/pools.js';
import { hasMethods, oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import { addSequelizeCheckouts, addTarnCheckouts, type PoolPackage } from './steps.js';

interface Held {
  resource: object;
}

interface TarnPool {
  destroyed: boolean;
  max: number;
  used: (Held & { resolve(): unknown })[];
  numFree(): number;
  numPendingAcquires(): number;
  numPendingCreates(): number;
  release(connection: object): void;
  destroy(): Promise<unknown>;
  _destroy(connection: object): Promise<unknown>;
  _tryAcquireOrCreate(): void;
}

interface SequelizePool {
  size: number;
  maxSize: number;
  available: number;
  waiting: number;
  release(connection: object): void;
  destroy(connection: object): Promise<unknown>;
  destroyAllNow(): Promise<unknown>;
  _draining: boolean;
  _inUseObjects: Held[];
}

const isAnyBusy = (connections: Connections, held: Held[]): boolean =>
  held.some(({ resource }) => connections.find(resource)?.isBusy ?? true);

const KNEX: PoolWords = {
  names: { pool: 'Knex pool', connection: 'Knex connection' },
  fixes: {
    pool: 'Call await knex.destroy().',
    connection: 'End the transaction or stream that holds it, or release it.',
  },
};

const tarnPool = (connections: Connections): PoolType<TarnPool, object> => ({
  names: { pool: 'tarn pool', connection: 'tarn resource' },
  fixes: { pool: 'Call await pool.destroy().', connection: 'Call pool.release(resource) in a finally block.' },
  wordsOfLayer: ({ packages }) => (packages.includes('knex') ? KNEX : undefined),
  count: (pool) => ({
    pool,
    total: pool.used.length + pool.numFree(),
    idle: pool.numFree(),
    waiting: pool.numPendingAcquires(),
    isBusy: pool.numPendingCreates() > 0 || isAnyBusy(connections, pool.used),
  }),
  status: (pool) => (pool.destroyed ? 'closed' : 'idle'),
  end: (pool) => pool.destroy(),
  max: (pool) => pool.max,
  discard(pool, handle) {
    const connection = connections.find(handle)?.subject ?? handle;
    // The pool has no public way to drop a connection that is in use.
    const index = pool.used.findIndex(({ resource }) => resource === connection);
    if (index !== -1) pool.used.splice(index, 1)[0]!.resolve();
    const closed = pool._destroy(connection);
    pool._tryAcquireOrCreate();
    return closed;
  },
  giveBack: (pool, connection) => pool.release(connection),
});

const sequelizePool = (connections: Connections): PoolType<SequelizePool, object> => ({
  names: { pool: 'Sequelize pool', connection: 'Sequelize connection' },
  fixes: { pool: 'Call await sequelize.close().', connection: 'End the transaction that holds it, or release it.' },
  count: (pool) => ({
    pool,
    total: pool.size,
    idle: pool.available,
    waiting: pool.waiting,
    isBusy: pool.size > pool.available + pool._inUseObjects.length || isAnyBusy(connections, pool._inUseObjects),
  }),
  status: (pool) => (pool._draining ? 'closed' : 'idle'),
  end(pool) {
    pool._draining = true;
    return pool.destroyAllNow();
  },
  max: (pool) => pool.maxSize,
  discard: (pool, connection) => pool.destroy(connection),
  giveBack: (pool, connection) => pool.release(connection),
});

interface PoolModule {
  Pool: { prototype: object };
}

function instrument<Pool extends object>(
  watch: Watch,
  exports: PoolModule,
  typeOf: (connections: Connections) => PoolType<Pool, object>,
  follow: (acquired: unknown, checkout: Checkout<Pool, object>) => unknown,
): void {
  const { prototype } = exports.Pool;
  const type = typeOf(watch.shared(Connections));
  const pools = new Pools(watch, type);
  watch.afterNew<Pool>(exports, 'Pool', (pool) => pools.made(pool));
  watch.around<Pool>(prototype, 'acquire', (proceed, pool) => follow(watch.unowned(proceed), pools.checkOut(pool)));
  // Sequelize's pool ends a loan with destroy(connection) too.
  const isPoolsOwn = (pool: Pool): boolean => !watch.owner || type.status(pool) === 'closed';
  for (const method of ['release', 'destroy']) pools.endLoansWith(prototype, method, isPoolsOwn);
}

/** Knex begins a transaction in a chain of promises that no stack leads out of, so the user's call is carried along. */
function followKnexTransactions(watch: Watch): void {
  const calls = new WeakMap<object, Origin>();
  watch.onEmitterClass({
    matches: (prototype) => hasMethods(prototype, '_evaluateContainer', 'savepoint'),
    instrument: oncePerDefiner('_evaluateContainer', (prototype) =>
      watch.around<object>(prototype, '_evaluateContainer', (proceed, transaction) =>
        context.runWith({ libraryCall: () => calls.get(transaction) ?? Stack.UNKNOWN }, proceed),
      ),
    ),
    constructed: (transaction) => calls.set(transaction, watch.capture()),
  });
}

export default {
  name: 'Knex and Sequelize',
  kind: 'pool',
  install(watch) {
    watch.onModule<PoolModule>(/\/tarn\/(lib|dist)\/Pool\.js$/, (exports) =>
      instrument(watch, exports, tarnPool, (acquired, checkout) => {
        const pending = acquired as { promise: Promise<object> };
        // The pool waits for the original promise as it ends, so only the borrower gets the stand-in.
        const promise = checkout.aroundPromise(pending.promise);
        return new Proxy(pending, {
          get: (target, key): unknown => (key === 'promise' ? promise : Reflect.get(target, key)),
        });
      }),
    );
    watch.onModule<PoolPackage>(/\/tarn\/(lib|dist)\/tarn\.js$/, (tarn) => watch.addSteps(tarn, addTarnCheckouts));
    watch.onModule<PoolPackage>(/\/sequelize-pool\/lib\/index\.js$/, (exports) =>
      watch.addSteps(exports, addSequelizeCheckouts),
    );
    followKnexTransactions(watch);
    watch.onModule<PoolModule>(/\/sequelize-pool\/lib\/Pool\.js$/, (exports) =>
      instrument(watch, exports, sequelizePool, (acquired, checkout) =>
        checkout.aroundPromise(acquired as Promise<object>),
      ),
    );
  },
  /** Takes the layer's pool, or a Knex or Sequelize instance. */
  countPool(candidate, { records }) {
    const { client, connectionManager } = candidate as Record<string, { pool?: object } | undefined>;
    return records.get(client?.pool ?? connectionManager?.pool ?? candidate)?.count();
  },
} satisfies Detector;
