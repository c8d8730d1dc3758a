import type { Resource } from '../../../ledger/entry.js';
import { formatAddress } from '../../../model/units.js';
import { firstUseOf, noteMade } from '../../toolkit/first-uses.js';
import { driverViews, openConnection } from '../../toolkit/connections.js';
import { oncePerDefiner } from '../../toolkit/emitters.js';
import { captureCall } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import { socketStatus } from '../../node/sockets.probe.js';
import type { Probe } from '../../toolkit/watch.js';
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
