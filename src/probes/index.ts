import type { PoolCounts } from './toolkit/checkout.js';
import { redisProbes } from './drivers/redis/index.js';
import { clientProbes } from './drivers/index.js';
import { containerProbes } from './drivers/testcontainers/testcontainers.probe.js';
import { postgresJsProbes } from './drivers/postgres-js/postgres-js.probe.js';
import { descriptors } from './node/descriptors.probe.js';
import { fetch } from './node/fetch.probe.js';
import { fetchResponses } from './node/fetch-responses.probe.js';
import { http } from './node/http.probe.js';
import { countLayerPool, layerPools } from './drivers/layer-pools.probe.js';
import { countMysqlPool } from './drivers/mysql/driver.js';
import { mysql } from './drivers/mysql/mysql.probe.js';
import { tracked } from './node/tracked.probe.js';
import { domProbes } from './dom/index.js';
import { globals } from './node/globals.probe.js';
import { emitterListeners } from './node/listeners/emitters.probe.js';
import { eventTargetListeners } from './node/listeners/event-targets.probe.js';
import { rxjs } from './drivers/rxjs.probe.js';
import { tempProbes } from './node/temp/temp.probe.js';
import { modules } from './toolkit/modules.js';
import { nativeDescriptors } from './node/native-descriptors.probe.js';
import { nativeReads } from './node/native-reads.probe.js';
import { countPgPool } from './drivers/pg/driver.js';
import { pg } from './drivers/pg/pg.probe.js';
import { processes } from './node/processes.probe.js';
import { servers } from './node/servers.probe.js';
import { sockets } from './node/sockets.probe.js';
import { ports, workers } from './node/ports.probe.js';
import { timers } from './node/timers.probe.js';
import { udp } from './node/udp.probe.js';
import { userCollections } from './node/user-collections.probe.js';
import type { Probe } from './toolkit/watch.js';
import { watchers } from './node/watchers.probe.js';

export const PROBES: readonly Probe[] = [
  timers,
  sockets,
  servers,
  udp,
  http,
  fetch,
  fetchResponses,
  processes,
  workers,
  ports,
  watchers,
  descriptors,
  nativeDescriptors,
  nativeReads,
  modules,
  userCollections,
  tracked,
  emitterListeners,
  eventTargetListeners,
  ...domProbes,
  rxjs,
  globals,
  ...tempProbes,
  pg,
  mysql,
  layerPools,
  ...redisProbes,
  ...clientProbes,
  ...containerProbes,
  ...postgresJsProbes,
];

/** Undefined when no probe knows the object as a pool. */
export const countPool = (pool: object): PoolCounts | undefined =>
  countPgPool(pool) ?? countMysqlPool(pool) ?? countLayerPool(pool);
