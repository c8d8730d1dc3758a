// They are installed at the first of the signs in signs.ts.
export { default as amqplib } from './amqplib/amqplib.js';
export { default as grpcClients } from './grpc/grpc-clients.js';
export { default as grpcServers } from './grpc/grpc-servers.js';
export { default as layerPools } from './layer-pools/layer-pools.js';
export { default as mongodb } from './mongodb/mongodb.js';
export { default as mqtt } from './mqtt/mqtt.js';
export { default as mysql } from './mysql/mysql.js';
export { default as nats } from './nats/nats.js';
export { default as pg } from './pg/pg.js';
export { default as bullmq } from './redis/bullmq.js';
export { default as ioredis } from './redis/ioredis.js';
export { default as nodeRedis } from './redis/node-redis.js';
export { default as rxjs } from './rxjs/rxjs.js';
export { default as testcontainers } from './testcontainers/testcontainers.js';
