import postgresJs from './drivers/postgres-js/postgres-js.probe.js';
import type { Probe } from './toolkit/probe.js';

declare global {
  interface ImportMeta {
    /** The bundler writes an import in its place for each file that matches, in the order of their paths. */
    glob<T>(pattern: string | string[], options: { eager: true; import: 'default' }): Record<string, T>;
  }
}

/** A probe is installed because its file is named `*.probe.ts`. Those of Node come first, since the others build on them. */
export const PROBES: readonly Probe[] = [
  import.meta.glob<Probe>('./node/**/*.probe.ts', { eager: true, import: 'default' }),
  import.meta.glob<Probe>('./dom/**/*.probe.ts', { eager: true, import: 'default' }),
  // No sign comes ahead of this driver's first pool. Those of the others are in drivers/all.ts.
  { postgresJs },
].flatMap((folder) => Object.values(folder));
