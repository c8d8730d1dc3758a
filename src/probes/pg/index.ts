import type { Resource } from '../../ledger/resource.js';
import { formatAddress } from '../../report/units.js';
import { firstUseOf, noteMade } from '../catch-up.js';
import { driverViews, openConnection } from '../connections.js';
import { oncePerDefiner } from '../emitters.js';
import { captureCall } from '../holdings.js';
import { answerFor } from '../parts.js';
import { socketStatus } from '../sockets.js';
import type { Probe } from '../watch.js';
import { hasBegunToConnect, isClientClass, isOver, silence, type PgClient } from './driver.js';
import { viewOf, watchStatements } from './statements.js';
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
        watchStatements(watch, prototype, (client) => {
          if (!hasBegunToConnect(client)) return;
          // A pool gives each of its clients this method.
          const firstUse = client.release ? undefined : firstUseOf(client);
          if (firstUse) openConnection(watch, client, clientResource(client), firstUse);
          if (!driverViews.has(client)) driverViews.set(client, viewOf(client));
        });
        // Both forms of connect() come here, and so does a connect() that a test has spied on.
        watch.after<PgClient>(prototype, '_connect', (client) => {
          if (driverViews.has(client)) return;
          driverViews.set(client, viewOf(client));
          if (!isConnectingForPool())
            openConnection(watch, client, clientResource(client), firstUseOf(client) ?? captureCall());
        });
      }),
      constructed: noteMade,
    });
  },
};
