// One line for each detector, but for those in front-ends.ts. The order does not matter.
/* eslint-disable @typescript-eslint/no-require-imports -- import() would come too late for a driver */
import { driver } from './toolkit/driver.js';

export { default as mockAnswers } from './answers/mocks.js';
export { default as children } from './children/children.js';
export { default as fakeIntervals } from './components/fake-intervals.js';
export { default as descriptors } from './descriptors/descriptors.js';
export { default as nativeDescriptors } from './descriptors/native-descriptors.js';
export { default as watchers } from './descriptors/watchers.js';
export { default as globals } from './globals/globals.js';
export { default as emitters } from './listeners/emitters.js';
export { default as eventTargets } from './listeners/event-targets.js';
export { default as nativeReadCalls } from './memory/native-read-calls.js';
export { default as userCollections } from './memory/user-collections.js';
export { default as webassembly } from './memory/webassembly.js';
export { default as importedPackages } from './modules/imported-packages.js';
export { default as modules } from './modules/modules.js';
export { default as postgresJs } from './postgres-js/postgres-js.js';
export { default as processes } from './processes/processes.js';
export { default as fetch } from './requests/fetch.js';
export { default as http } from './requests/http.js';
export { default as http2 } from './requests/http2.js';
export { default as acceptedSockets } from './sockets/accepted-sockets.js';
export { default as servers } from './sockets/servers.js';
export { default as sockets } from './sockets/sockets.js';
export { default as udp } from './sockets/udp.js';
export { default as state } from './state/state.js';
export { default as temp } from './temp/temp.js';
export { default as timerCalls } from './timers/timer-calls.js';
export { default as timers } from './timers/timers.js';
export { default as tracked } from './tracked/tracked.js';
export { default as fakeClock } from './waits/fake-clock.js';
export { default as waits } from './waits/waits.js';
export { default as imports } from './work/imports.js';
export { default as work } from './work/work.js';
export { default as ports } from './workers/ports.js';
export { default as workers } from './workers/workers.js';
export { default as wrappers } from './wrappers/wrappers.js';

// A driver's line has its signs: a package's folder, or a method of one of its classes of emitters.
export const amqplib = driver(() => require('./amqplib/amqplib.js'), '/amqplib/', 'createConfirmChannel');
export const bullmq = driver(() => require('./redis/bullmq.js'), 'waitUntilReady');
export const genericPool = driver(() => require('./generic-pool/generic-pool.js'), 'isBorrowedResource');
export const grpcClients = driver(() => require('./grpc/grpc-clients.js'), '/@grpc/');
export const grpcServers = driver(() => require('./grpc/grpc-servers.js'), '/@grpc/');
export const ioredis = driver(() => require('./redis/ioredis.js'), 'sendCommand');
export const jobs = driver(() => require('./jobs/jobs.js'), '/bull/', 'waitUntilReady');
export const layerPools = driver(
  () => require('./layer-pools/layer-pools.js'),
  '/tarn/',
  '/sequelize-pool/',
  'savepoint',
);
export const mariadb = driver(() => require('./mariadb/mariadb.js'), 'taskQueueSize', 'changeTransaction');
export const mongodb = driver(() => require('./mongodb/mongodb.js'), '/mongodb/', 'startSession');
export const mqtt = driver(() => require('./mqtt/mqtt.js'), '/mqtt/');
export const mysql = driver(() => require('./mysql/mysql.js'), 'getConnection', 'changeUser');
export const nats = driver(() => require('./nats/nats.js'), '/nats/', '/@nats-io/');
export const nock = driver(() => require('./answers/nock.js'), 'pendingMocks');
export const nodeRedis = driver(() => require('./redis/node-redis.js'), '/@redis/', 'MULTI', 'extendPubSubListeners');
export const pg = driver(() => require('./pg/pg.js'), 'waitingCount', 'escapeLiteral');
export const prisma = driver(() => require('./prisma/prisma.js'), '/@prisma/', '/pg/');
export const rxjs = driver(() => require('./rxjs/rxjs.js'), '/rxjs/');
export const testcontainers = driver(() => require('./testcontainers/testcontainers.js'), '/testcontainers/');
