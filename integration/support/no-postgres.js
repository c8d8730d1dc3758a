import path from 'node:path';

const preload = path.join(import.meta.dirname, 'hide-postgres.cjs');

/** The environment of a process that finds no PostgreSQL on the machine. */
export const WITHOUT_POSTGRES = { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` };
