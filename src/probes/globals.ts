import type { Probe } from './watch.js';

export const globals: Probe = { name: 'globals', install() {} };
