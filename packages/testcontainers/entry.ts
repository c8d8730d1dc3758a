// The `leakproof/testcontainers` entry. The work is done past the runner, where a test's module mocks cannot reach it.
import { loadEngine } from '../../src/host/loading/load-engine.js';
import type * as Engine from './start-postgres.js';
import type { PostgresOptions, StartedPostgres } from './types.js';

export type { PostgresBackend, PostgresOptions, StartedPostgres } from './types.js';

/** Gives an empty PostgreSQL database of its own to the caller, which `stop()` or `await using` throws away. */
export async function startPostgres(options?: PostgresOptions): Promise<StartedPostgres> {
  const { connectionString, backend, stop } = await loadEngine<typeof Engine>('testcontainers').startPostgres(options);
  const started = { connectionString, backend, stop, [Symbol.asyncDispose]: stop };
  // Logging the object must not print the password.
  return Object.defineProperty(started, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ backend }) });
}
