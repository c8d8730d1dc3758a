import type { Probe } from '../watch.js';

export const tempProbes: readonly Probe[] = [];
