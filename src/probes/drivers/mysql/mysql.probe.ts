import type { Frame } from '../../../ledger/origin.js';
import type { Resource } from '../../../ledger/entry.js';
import { formatAddress } from '../../../model/units.js';
import { firstUseOf, noteMade } from '../../toolkit/first-uses.js';
import { asPoolsOwn, Checkout, endLoanOf, openPool, type PoolType } from '../../toolkit/checkout.js';
import { driverViews, evictIfStale, openConnection } from '../../toolkit/connections.js';
import { oncePerDefiner } from '../../toolkit/emitters.js';
import { captureCall } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import { socketStatus } from '../../node/sockets.probe.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import {
  closeQuietly,
  countMysqlPool,
  isAtWork,
  isConnectionClass,
  isOver,
  isPoolClass,
  isPoolClosed,
  isPooled,
  resend,
  silence,
} from './driver.js';
import type { Command, MysqlConnection, MysqlPool } from './driver.js';
import { MysqlSession } from './session.js';

const sendsThroughPool = ({ site }: Frame): boolean => /^(query|execute)$/.test(site.getFunctionName() ?? '');

const MYSQL_POOL: PoolType<MysqlPool, MysqlConnection> = {
  names: { pool: 'mysql2 pool', connection: 'mysql2 connection' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call connection.release() in a finally block.' },
  count: (pool) => countMysqlPool(pool)!,
  status: (pool) => (isPoolClosed(pool) ? 'closed' : 'idle'),
  end: (pool) => pool.end(() => {}),
  discard: (_pool, connection) => closeQuietly(connection),
  evict: (_pool, connection) => connection.destroy(),
  giveBack: (_pool, connection) => connection.release!(),
  endsItsLoans: true,
  isOwnCheckout: ({ innerFrames }) =>
    innerFrames.every((frame) => frame.source === 'node' || (frame.package === 'mysql2' && !sendsThroughPool(frame))),
};

function connectionResource(connection: MysqlConnection): Resource {
  return {
    kind: 'client',
    status: () => (isOver(connection) ? 'closed' : socketStatus(connection.stream)),
    describe() {
      const { host, port, socketPath } = connection.config;
      return {
        description: `mysql2 connection to ${socketPath ?? formatAddress(host, port)}, never ended`,
        fix: 'Call await connection.end().',
      };
    },
    release: () => closeQuietly(connection),
  };
}

function watchPools(watch: Watch): void {
  watch.onEmitterClass<MysqlPool>({
    matches: isPoolClass,
    instrument: oncePerDefiner('_removeIdleTimeoutConnections', (prototype) => {
      answerFor(watch, 'mysql2');
      // The pool asks again with a waiter's callback when a connection is lost.
      const followed = new WeakSet<object>();
      watch.around<MysqlPool>(prototype, 'getConnection', (proceed, pool, args) => {
        const [callback] = args;
        if (typeof callback !== 'function' || followed.has(callback)) return proceed();
        args[0] = new Checkout(watch, MYSQL_POOL, pool).aroundCallback(callback as () => unknown);
        followed.add(args[0] as object);
        return proceed();
      });
      watch.around(prototype, 'releaseConnection', (proceed, _pool, [connection]) => {
        endLoanOf(connection);
        return asPoolsOwn(proceed);
      });
    }),
    constructed: (pool) => openPool(watch, MYSQL_POOL, pool),
  });
}

function watchConnections(watch: Watch): void {
  const sessions = new WeakMap<MysqlConnection, MysqlSession>();
  const follow = (connection: MysqlConnection): MysqlSession => {
    const session = new MysqlSession(watch, connection);
    sessions.set(connection, session);
    driverViews.set(connection, {
      isBusy: () => isAtWork(connection),
      isInTransaction: () => session.isInTransaction,
      holdsState: () => session.holdsState,
      silence: () => silence(connection),
    });
    return session;
  };

  watch.onEmitterClass<MysqlConnection>({
    matches: isConnectionClass,
    instrument: oncePerDefiner('addCommand', (prototype) => {
      answerFor(watch, 'mysql2');
      watch.around<MysqlConnection>(prototype, 'addCommand', (proceed, connection, [command]) => {
        const session = sessions.get(connection) ?? follow(connection);
        const firstUse = firstUseOf(connection);
        if (firstUse && !isPooled(connection))
          openConnection(watch, connection, connectionResource(connection), firstUse);
        const isUsersStatement = !session.isAsking && (command as Command).sql !== undefined;
        if (isUsersStatement && evictIfStale(connection)) return resend(connection, command);
        const result = proceed();
        session.noteCommand(command as Command);
        return result;
      });
    }),
    constructed(connection) {
      noteMade(connection);
      follow(connection);
      if (!isPooled(connection)) openConnection(watch, connection, connectionResource(connection), captureCall());
    },
  });
}

export const mysql: Probe = {
  name: 'mysql2',
  install(watch) {
    watchPools(watch);
    watchConnections(watch);
  },
};
