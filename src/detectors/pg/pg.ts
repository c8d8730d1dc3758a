import { formatAddress } from '../../core/units.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import { Connections, type Connection, type ConnectionType } from '../toolkit/connections.js';
import { FirstUses } from '../toolkit/first-uses.js';
import type { Detector } from '../toolkit/detector.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import {
  activeQueryOf,
  countPgPool,
  hasBegunToConnect,
  isAtWork,
  isClientClass,
  isOver,
  silence,
  type PgClient,
} from './driver.js';
import { PgPools } from './pools.js';
import { watchStatements } from './statements.js';

const PG_CLIENT: ClientType<PgClient> = {
  status: (client, watch) => (isOver(client) ? 'closed' : socketStatus(client.connection.stream)),
  describe: ({ host, port }) => ({
    description: `pg client, connected to ${formatAddress(host, port)} and never ended`,
    fix: 'Call await client.end().',
  }),
  closeQuietly(client) {
    silence(client);
    client.end(() => {});
  },
};

const PG_CONNECTION: ConnectionType<PgClient> = {
  isOver,
  isAtWork,
  running(client) {
    const statement = activeQueryOf(client);
    return statement && { statement, serverId: client.processID };
  },
  silence,
};

export default {
  name: 'pg',
  kind: 'pool',
  install(watch) {
    const pools = new PgPools(watch);
    const clients = new Clients(watch, PG_CLIENT);
    const firstUses = watch.shared(FirstUses);
    const connectionOf = (client: PgClient): Connection => watch.shared(Connections).of(client, PG_CONNECTION);
    const begun = new WeakSet<PgClient>();

    function noteFirstQuery(client: PgClient): Connection {
      const connection = connectionOf(client);
      if (!hasBegunToConnect(client)) return connection;
      begun.add(client);
      // A pool gives each of its clients this method.
      if (!client.release && clients.adopt(client)) connection.entry = clients.entryOf(client);
      return connection;
    }

    function noteConnect(client: PgClient): void {
      if (begun.has(client)) return;
      begun.add(client);
      const connection = connectionOf(client);
      if (!pools.isConnecting) connection.entry = clients.opened(client, firstUses.take(client));
    }

    watch.onEmitterClass<PgClient>({
      matches: isClientClass,
      instrument: oncePerDefiner('getStartupConf', (prototype) => {
        watch.answerFor('pg');
        watchStatements(watch, prototype, noteFirstQuery);
        // Both forms of connect() come here, and so does a connect() that a test has spied on.
        watch.after(prototype, '_connect', noteConnect);
      }),
      constructed: (client) => firstUses.noteMade(client),
    });
  },
  countPool: countPgPool,
} satisfies Detector;
