import type { Probe } from '../toolkit/probe.js';

/** They are installed at the first of the signs in signs.ts. */
export const DRIVER_PROBES: readonly Probe[] = Object.values(
  import.meta.glob<Probe>(['./**/*.probe.ts', '!./postgres-js/*'], { eager: true, import: 'default' }),
);
