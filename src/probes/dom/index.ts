import type { Probe } from '../watch.js';

export const domProbes: readonly Probe[] = [];
