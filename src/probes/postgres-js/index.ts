import type { Probe } from '../watch.js';

export const postgresJsProbes: readonly Probe[] = [];
