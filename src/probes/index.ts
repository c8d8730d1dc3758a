import type { PoolCounts } from './checkouts.js';
import { redisProbes } from './redis/index.js';
import { clientProbes } from './clients/index.js';
import { containerProbes } from './containers/index.js';
import { postgresJsProbes } from './postgres-js/index.js';
import { descriptors } from './descriptors.js';
import { fetch } from './fetch.js';
import { fetchResponses } from './fetch-responses.js';
import { http } from './http.js';
import { countLayerPool, layerPools } from './layer-pools.js';
import { countMysqlPool } from './mysql/driver.js';
import { mysql } from './mysql/index.js';
import { tracked } from './tracked.js';
import { domProbes } from './dom/index.js';
import { globals } from './globals.js';
import { emitterListeners } from './listeners/emitters.js';
import { eventTargetListeners } from './listeners/event-targets.js';
import { rxjs } from './rxjs.js';
import { tempProbes } from './temp/index.js';
import { modules } from './modules.js';
import { nativeDescriptors } from './native-descriptors.js';
import { nativeReads } from './native-reads.js';
import { countPgPool } from './pg/driver.js';
import { pg } from './pg/index.js';
import { processes } from './processes.js';
import { servers } from './servers.js';
import { sockets } from './sockets.js';
import { ports, workers } from './threads.js';
import { timers } from './timers.js';
import { udp } from './udp.js';
import { userCollections } from './user-collections.js';
import type { Probe } from './watch.js';
import { watchers } from './watchers.js';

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
