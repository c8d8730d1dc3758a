import type { Probe } from './toolkit/probe.js';

declare global {
  interface ImportMeta {
    /** The bundler writes an import in its place for each file that matches, in the order of their paths. */
    glob<T>(pattern: string, options: { eager: true; import: 'default' }): Record<string, T>;
  }
}

/** A probe is installed because its file is named `*.probe.ts`. Those of Node come first, since the others build on them. */
export const PROBES: readonly Probe[] = [
  import.meta.glob<Probe>('./node/**/*.probe.ts', { eager: true, import: 'default' }),
  import.meta.glob<Probe>('./dom/**/*.probe.ts', { eager: true, import: 'default' }),
  import.meta.glob<Probe>('./drivers/**/*.probe.ts', { eager: true, import: 'default' }),
].flatMap((folder) => Object.values(folder));
