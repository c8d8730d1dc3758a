import type { Probe } from '../watch.js';

export const redisProbes: readonly Probe[] = [];
