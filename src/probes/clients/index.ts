import type { Probe } from '../watch.js';

export const clientProbes: readonly Probe[] = [];
