import { fileURLToPath } from './unspied.js';

/** Vite names some modules with a query, as in `poller.cjs?import`. */
export const toPath = (name: string): string =>
  name.startsWith('file:') ? fileURLToPath(name) : name.replace(/(\.\w+)\?[^\\/]*$/, '$1');
