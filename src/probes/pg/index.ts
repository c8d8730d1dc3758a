import type { Resource } from '../../ledger/resource.js';
import { formatAddress } from '../../report/units.js';
import { oncePerDefiner } from '../emitters.js';
import { answerFor } from '../parts.js';
import { socketStatus } from '../sockets.js';
import type { Probe } from '../watch.js';
import { isClientClass, isEnding, silence, type PgClient } from './driver.js';
import { isConnectingForPool, watchPools } from './pools.js';

function clientResource(client: PgClient): Resource {
  return {
    kind: 'client',
    status: () => (isEnding(client) ? 'closed' : socketStatus(client.connection.stream)),
    describe: () => ({
      description: `pg client, connected to ${formatAddress(client.host, client.port)} and never ended`,
      fix: 'Call await client.end().',
    }),
    release() {
      silence(client);
      client.end(() => {});
    },
  };
}

export const pg: Probe = {
  name: 'pg',
  install(watch) {
    watchPools(watch);
    watch.onEmitterClass<PgClient>({
      matches: isClientClass,
      instrument: oncePerDefiner('_pulseQueryQueue', (prototype) => {
        answerFor(watch, 'pg');
        // Both forms of connect() come here, and so does a connect() that a test has spied on.
        const connected = new WeakSet<PgClient>();
        watch.after<PgClient>(prototype, '_connect', (client) => {
          if (!isConnectingForPool() && !connected.has(client)) watch.open(clientResource(client));
          connected.add(client);
        });
      }),
    });
  },
};
