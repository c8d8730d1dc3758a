import type { Probe } from '../watch.js';

export const containerProbes: readonly Probe[] = [];
