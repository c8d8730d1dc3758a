import type { Frame } from '../../core/origin.js';
import { formatAddress } from '../../core/units.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import { Connections, type ConnectionType } from '../toolkit/connections.js';
import type { Detector } from '../toolkit/detector.js';
import type { PoolType } from '../toolkit/open-pools.js';
import { Pools } from '../toolkit/pools.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import { MysqlSession } from '../toolkit/sql/mysql-session.js';
import type { Watch } from '../toolkit/watch.js';
import type { Command, MysqlConnection, MysqlPool } from './driver.js';
import * as driver from './driver.js';
import { addCheckouts, addStatements } from './steps.js';

const sendsThroughPool = ({ site }: Frame): boolean => /^(query|execute)$/.test(site.getFunctionName() ?? '');

const MYSQL_POOL: PoolType<MysqlPool, MysqlConnection> = {
  names: { pool: 'mysql2 pool', connection: 'mysql2 connection' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call connection.release() in a finally block.' },
  count: (pool) => driver.countMysqlPool(pool)!,
  status: (pool) => (driver.isPoolClosed(pool) ? 'closed' : 'idle'),
  end: (pool) => pool.end(() => {}),
  max: (pool) => pool.config.connectionLimit || Infinity,
  // One that is over has left the pool, or the pool's end() is waiting for it to close by itself.
  discard: (_pool, connection) => (driver.isOver(connection) ? undefined : driver.closeQuietly(connection)),
  giveBack: (_pool, connection) => connection.release!(),
  isOwnCheckout: ({ innerFrames }) =>
    innerFrames.every((frame) => frame.source === 'node' || (frame.package === 'mysql2' && !sendsThroughPool(frame))),
};

const MYSQL_CLIENT: ClientType<MysqlConnection> = {
  status: (connection) => (driver.isOver(connection) ? 'closed' : socketStatus(connection.stream)),
  describe: ({ config: { host, port, socketPath } }) => ({
    description: `mysql2 connection to ${socketPath ?? formatAddress(host, port)}, never ended`,
    fix: 'Call await connection.end().',
  }),
  closeQuietly: driver.closeQuietly,
};

const MYSQL_CONNECTION: ConnectionType<MysqlConnection> = {
  isOver: driver.isOver,
  isAtWork: driver.isAtWork,
  running: (connection) => ({ statement: driver.commandOf(connection)!, serverId: connection.threadId }),
  silence: driver.silence,
};

type MysqlPools = Pools<MysqlPool, MysqlConnection>;

function watchPools(watch: Watch, pools: MysqlPools): void {
  watch.onEmitterClass<MysqlPool>({
    matches: driver.isPoolClass,
    instrument: oncePerDefiner('getConnection', (prototype) => {
      watch.answerFor('mysql2');
      // The pool asks again with a waiter's callback when a connection is lost.
      const followed = new WeakSet<object>();
      watch.around<MysqlPool>(prototype, 'getConnection', (proceed, pool, args) => {
        const [callback] = args;
        if (typeof callback !== 'function' || followed.has(callback)) return proceed();
        args[0] = pools.checkOut(pool).aroundCallback(callback as () => unknown);
        followed.add(args[0] as object);
        return proceed();
      });
      pools.endLoansWith(prototype, 'releaseConnection', (_pool, connection) => driver.hasLeftPool(connection));
      pools.abandonLoansWith(prototype, 'end');
      pools.followListeners(prototype);
      watch.addSteps(prototype, addCheckouts);
    }),
    constructed: (pool) => pools.made(pool),
  });
}

function watchConnections(watch: Watch, pools: MysqlPools): void {
  const clients = new Clients(watch, MYSQL_CLIENT);
  const connections = watch.shared(Connections);
  // It does not reach a pool that has been ended.
  const watchRelease = oncePerDefiner('release', (prototype) =>
    watch.around<object>(prototype, 'release', (proceed, handle) => {
      const connection = connections.of(handle);
      return handle === connection.handle ? pools.release(connection, proceed) : undefined;
    }),
  );

  watch.onEmitterClass<MysqlConnection>({
    matches: driver.isConnectionClass,
    instrument: oncePerDefiner('addCommand', (prototype) => {
      watch.answerFor('mysql2');
      watch.around<MysqlConnection>(prototype, 'addCommand', (proceed, handle, args) => {
        const command = args[0] as Command;
        const connection = connections.of(handle, MYSQL_CONNECTION);
        const client = connection.subject as MysqlConnection;
        connection.session ??= new MysqlSession(watch, driver.wireOf(client), connection);
        const session = connection.session as MysqlSession;
        if (!driver.isPooled(client) && clients.adopt(client)) connection.entry = clients.entryOf(client);
        const isUsersStatement = !session.isAsking && typeof command.sql === 'string';
        const refusal = isUsersStatement && connection.admit(watch, handle, command.sql as string);
        if (refusal) return driver.refuse(command, refusal);
        const result = proceed();
        const reset = driver.resetOf(command);
        if (reset) session.reset(reset);
        else if (isUsersStatement) session.noteStatement(driver.statementOf(watch, command));
        return result;
      });
      watch.addSteps(prototype, addStatements);
    }),
    constructed(client) {
      const connection = connections.of(client, MYSQL_CONNECTION);
      if (driver.isPooled(client)) watchRelease(Object.getPrototypeOf(client) as object);
      else connection.entry = clients.opened(client);
    },
  });
}

export default {
  name: 'mysql2',
  kind: 'pool',
  install(watch) {
    const pools = new Pools(watch, MYSQL_POOL);
    watchPools(watch, pools);
    watchConnections(watch, pools);
  },
  countPool: driver.countMysqlPool,
} satisfies Detector;
