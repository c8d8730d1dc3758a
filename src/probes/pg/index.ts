import type { Resource } from '../../ledger/resource.js';
import { formatAddress } from '../../report/units.js';
import { driverViews, lenders } from '../connections.js';
import { oncePerDefiner } from '../emitters.js';
import { answerFor } from '../parts.js';
import { socketStatus } from '../sockets.js';
import type { Probe } from '../watch.js';
import { isClientClass, isOver, silence, type PgClient } from './driver.js';
import { watchStatements } from './statements.js';
import { isConnectingForPool, watchPools } from './pools.js';

function clientResource(client: PgClient): Resource {
  return {
    kind: 'client',
    status: () => (isOver(client) ? 'closed' : socketStatus(client.connection.stream)),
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
        const follow = watchStatements(watch, prototype);
        // Both forms of connect() come here, and so does a connect() that a test has spied on.
        watch.after<PgClient>(prototype, '_connect', (client) => {
          if (driverViews.has(client)) return;
          follow(client);
          const entry = isConnectingForPool() ? undefined : watch.open(clientResource(client));
          if (entry) lenders.set(client, entry);
        });
      }),
    });
  },
};
