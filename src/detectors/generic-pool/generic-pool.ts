// generic-pool, whose resources can be anything. So a pool is a leak only while what its factory has opened is.
import { isOutstanding, Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { Connections } from '../toolkit/connections.js';
import type { Detector } from '../toolkit/detector.js';
import { driverError, failCheckouts } from '../toolkit/failing.js';
import type { PoolType } from '../toolkit/open-pools.js';
import { Pools } from '../toolkit/pools.js';
import { hasMethods, oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

interface GenericPool {
  size: number;
  available: number;
  borrowed: number;
  pending: number;
  max: number;
  release(resource: unknown): unknown;
  destroy(resource: unknown): Promise<unknown>;
  clear(): Promise<unknown>;
  _draining: boolean;
  _resourceLoans: Map<unknown, unknown>;
}

const isPoolClass = (prototype: object): boolean =>
  hasMethods(prototype, 'acquire', 'isBorrowedResource', 'spareResourceCapacity', '_createResource');

function genericPool(connections: Connections, factories: WeakMap<GenericPool, Scope>): PoolType<GenericPool, unknown> {
  const isBusy = (resource: unknown): boolean => connections.find(resource)?.isBusy ?? true;
  return {
    names: { pool: 'generic-pool pool', connection: 'generic-pool resource' },
    fixes: {
      pool: 'Call await pool.drain(), and then await pool.clear().',
      connection: 'Call pool.release(resource) in a finally block.',
    },
    count: (pool) => ({
      pool,
      total: pool.size,
      idle: pool.available,
      waiting: pool.pending,
      isBusy: pool.size > pool.available + pool.borrowed || [...pool._resourceLoans.keys()].some(isBusy),
    }),
    status(pool) {
      const holdsAny = [...(factories.get(pool)?.entries ?? [])].some(isOutstanding);
      // drain() alone closes nothing.
      if (pool._draining && (!holdsAny || pool.available === 0)) return 'closed';
      return holdsAny ? 'idle' : 'dormant';
    },
    end(pool) {
      pool._draining = true;
      return pool.clear();
    },
    max: (pool) => pool.max,
    discard: (pool, resource) => pool.destroy(resource),
    giveBack: (pool, resource) => void pool.release(resource),
  };
}

const addCheckouts = (watch: Watch, prototype: object): void =>
  failCheckouts(watch, prototype, 'acquire', () => driverError('ResourceRequest timed out', { name: 'TimeoutError' }));

export default {
  name: 'generic-pool',
  kind: 'pool',
  install(watch) {
    /** Each is a scope that no verdict is about. */
    const factories = new WeakMap<GenericPool, Scope>();
    const pools = new Pools(watch, genericPool(watch.shared(Connections), factories));

    watch.onEmitterClass<GenericPool>({
      matches: isPoolClass,
      instrument: oncePerDefiner('isBorrowedResource', (prototype) => {
        watch.around<GenericPool>(prototype, '_createResource', (proceed, pool) =>
          factories.has(pool) ? context.run(factories.get(pool), proceed) : proceed(),
        );
        watch.around<GenericPool>(prototype, 'acquire', (proceed, pool) =>
          factories.has(pool) ? pools.checkOut(pool).aroundPromise(proceed() as Promise<unknown>) : proceed(),
        );
        for (const method of ['release', 'destroy'])
          pools.endLoansWith(prototype, method, () => !watch.owner, Promise.resolve.bind(Promise, undefined));
        watch.addSteps(prototype, addCheckouts);
      }),
      constructed(pool) {
        // A driver's own pool is a part of its client.
        if (watch.capture().packages.some((name) => watch.parts.knows(name))) return;
        factories.set(pool, new Scope('file'));
        pools.made(pool);
      },
    });
  },
  countPool: (candidate, { records }) => records.get(candidate)?.count(),
} satisfies Detector;
