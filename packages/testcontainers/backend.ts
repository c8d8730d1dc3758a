import type { PostgresBackend, PostgresOptions } from './types.js';

export interface Database {
  connectionString: string;
  stop(): Promise<void>;
}

/** `needs` tells the user what would make the backend possible, and makes way for the next one. */
type Attempt = Database | { needs: string };

export interface Backend {
  name: PostgresBackend;
  /** Throws when the backend is the right one but fails: another database in its place would hide the fault. */
  start(options: PostgresOptions): Promise<Attempt>;
}
