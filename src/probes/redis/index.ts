import type { Probe } from '../watch.js';
import { bullmq } from './bullmq.js';
import { ioredis } from './ioredis.js';
import { nodeRedis } from './node-redis.js';

export const redisProbes: readonly Probe[] = [ioredis, nodeRedis, bullmq];
