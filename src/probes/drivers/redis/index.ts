import type { Probe } from '../../toolkit/watch.js';
import { bullmq } from './bullmq.probe.js';
import { ioredis } from './ioredis.probe.js';
import { nodeRedis } from './node-redis.probe.js';

export const redisProbes: readonly Probe[] = [ioredis, nodeRedis, bullmq];
