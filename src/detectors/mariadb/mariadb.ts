import type { Frame } from '../../core/origin.js';
import { formatAddress } from '../../core/units.js';
import type { Checkout } from '../toolkit/checkout.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import { Connections, type Connection, type ConnectionType } from '../toolkit/connections.js';
import type { Detector } from '../toolkit/detector.js';
import type { PoolType } from '../toolkit/open-pools.js';
import { Pools } from '../toolkit/pools.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import { MysqlSession } from '../toolkit/sql/mysql-session.js';
import type { Watch } from '../toolkit/watch.js';
import type { Command, MariadbConnection, MariadbPool } from './driver.js';
import * as driver from './driver.js';
import { addCheckouts, failStatement } from './steps.js';

const sendsThroughPool = ({ site }: Frame): boolean => /^(query|execute|batch)$/.test(site.getFunctionName() ?? '');

const mariadbPool = (connections: Connections): PoolType<MariadbPool, MariadbConnection> => ({
  names: { pool: 'mariadb pool', connection: 'mariadb connection' },
  fixes: { pool: 'Call await pool.end().', connection: 'Call await connection.release() in a finally block.' },
  count: (pool) => driver.countPool(pool)!,
  status: (pool) => (pool.closed ? 'closed' : 'idle'),
  end: (pool) => pool.end(),
  max: (pool) => pool.opts.connectionLimit,
  discard: (_pool, handle) => driver.closeQuietly(connections.of(handle).subject as MariadbConnection),
  giveBack: (_pool, handle) => handle.release!(() => {}),
  isOwnCheckout: ({ innerFrames }) =>
    innerFrames.every((frame) => frame.source === 'node' || (frame.package === 'mariadb' && !sendsThroughPool(frame))),
});

const MARIADB_CLIENT: ClientType<MariadbConnection> = {
  status: (client) => (driver.isOver(client) ? 'closed' : client.socket ? socketStatus(client.socket) : 'busy'),
  describe: ({ opts: { host, port, socketPath } }) => ({
    description: `mariadb connection to ${socketPath ?? formatAddress(host, port)}, never ended`,
    fix: 'Call await connection.end().',
  }),
  closeQuietly: driver.closeQuietly,
  isPart: (_client, made) => driver.isMadeByPool(made),
};

const MARIADB_CONNECTION: ConnectionType<MariadbConnection> = {
  isOver: driver.isOver,
  isAtWork: (client) => driver.commandOf(client) !== undefined,
  running: (client) => ({ statement: driver.commandOf(client)!, serverId: client.threadId }),
  silence: driver.silence,
};

type MariadbPools = Pools<MariadbPool, MariadbConnection>;

/** The pool's release() is a closure, which cannot tell who calls it. So each borrower gets a face of its own. */
function faceFor(
  checkout: Checkout<MariadbPool, MariadbConnection>,
  connection: Connection,
  pools: MariadbPools,
): object {
  return new Proxy(connection.subject as MariadbConnection, {
    get(client, key): unknown {
      if (key === 'addCommand' && checkout.isTakenBack)
        return (command: Command) => driver.refuse(command, new Error(connection.refusal));
      if (key !== 'release' && key !== 'end' && key !== 'destroy') return Reflect.get(client, key);
      return (...args: unknown[]): unknown => {
        if (checkout.isTakenBack)
          return (args.find((arg) => typeof arg === 'function') as (() => void) | undefined)?.();
        const proceed = (): unknown => Reflect.apply(Reflect.get(client, key) as () => unknown, client, args);
        return pools.release(checkout.isOver ? undefined : connection, proceed);
      };
    },
  });
}

function watchPools(watch: Watch): void {
  const connections = watch.shared(Connections);
  const pools = new Pools(watch, mariadbPool(connections));

  watch.onEmitterClass({ matches: driver.isAnyPoolClass, instrument: (prototype) => pools.followListeners(prototype) });
  watch.onEmitterClass<MariadbPool>({
    matches: driver.isPoolClass,
    instrument: oncePerDefiner('release', (prototype) => {
      watch.around<MariadbPool>(prototype, 'getConnection', (proceed, pool, args) => {
        const index = args.findIndex((arg) => typeof arg === 'function');
        if (index === -1) return proceed();
        const callback = args[index] as (...results: unknown[]) => unknown;
        const checkout = pools.checkOut(pool);
        args[index] = checkout.aroundCallback((error, handle) => {
          if (!handle) return callback(error);
          const connection = connections.of(handle);
          const face = faceFor(checkout, connection, pools);
          connections.alias(face, connection);
          return callback(error, face);
        });
        return proceed();
      });
      // Only the pool calls this, as after its own query().
      pools.endLoansWith(prototype, 'release', () => true);
      watch.addSteps(prototype, addCheckouts);
    }),
    constructed: (pool) => pools.made(pool),
  });
}

function watchConnections(watch: Watch): void {
  const clients = new Clients(watch, MARIADB_CLIENT);
  const connections = watch.shared(Connections);

  function sessionOf(handle: MariadbConnection): MysqlSession {
    const connection = connections.of(handle, MARIADB_CONNECTION);
    const client = connection.subject as MariadbConnection;
    return (connection.session ??= new MysqlSession(watch, driver.wireOf(client), connection)) as MysqlSession;
  }

  function send(proceed: () => unknown, handle: MariadbConnection, args: unknown[]): unknown {
    const [command, session] = [args[0] as Command, sessionOf(handle)];
    if (session.isAsking || !driver.isStatement(command)) return proceed();
    const connection = connections.of(handle);
    if (!handle.release && clients.adopt(handle)) connection.entry = clients.entryOf(handle);
    if (failStatement(watch, connection, command)) return undefined;
    connection.admit(watch, connection.handle, command.sql as string);
    session.noteStatement(driver.statementOf(handle, command));
    return proceed();
  }

  watch.onEmitterClass<MariadbConnection>({
    matches: driver.isConnectionClass,
    instrument: oncePerDefiner('changeTransaction', (prototype) => {
      watch.answerFor('mariadb');
      for (const method of driver.SENDING_METHODS) watch.around(prototype, method, send);
      for (const method of ['reset', 'changeUser'])
        watch.after<MariadbConnection>(prototype, method, (handle) =>
          sessionOf(handle).reset({ changesUser: method === 'changeUser' }),
        );
    }),
    constructed(client) {
      connections.of(client, MARIADB_CONNECTION).entry = clients.opened(client);
    },
  });
}

export default {
  name: 'mariadb',
  kind: 'pool',
  install(watch) {
    watchPools(watch);
    watchConnections(watch);
  },
  countPool: driver.countPool,
} satisfies Detector;
