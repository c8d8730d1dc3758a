import { warn } from '../../src/host/built-ins/unmocked.js';
import type { Backend } from './backend.js';
import { dockerBackend } from './docker-backend.js';
import { embeddedBackend } from './embedded-backend.js';
import { parseOptions } from './options.js';
import { tracked } from './tracking.js';
import type { PostgresBackend, PostgresOptions, StartedPostgres } from './types.js';
import { urlBackend } from './url-backend.js';

type Started = Omit<StartedPostgres, typeof Symbol.asyncDispose>;

/** In order of preference. */
const BACKENDS: Backend[] = [urlBackend, dockerBackend, embeddedBackend];
const announced = new Set<PostgresBackend>();

/** Calls share one attempt, unless it fails: then the next call tries again. */
function onceSuccessfully(work: () => Promise<void>): () => Promise<void> {
  let attempt: Promise<void> | undefined;
  return () =>
    (attempt ??= work().catch((error: unknown) => {
      attempt = undefined;
      throw error;
    }));
}

/** Once per process, since a suite may start hundreds of databases. */
function announce(backend: PostgresBackend): void {
  if (announced.has(backend)) return;
  announced.add(backend);
  warn(`startPostgres() took the '${backend}' backend.`);
}

async function startFirstPossible(options: PostgresOptions): Promise<Started> {
  const candidates = BACKENDS.filter(({ name }) => !options.backend || name === options.backend);
  const missing: string[] = [];
  for (const { name, start } of candidates) {
    const attempt = await start(options);
    if ('needs' in attempt) {
      missing.push(`\n  '${name}' needs ${attempt.needs}`);
      continue;
    }
    if (!options.backend) announce(name);
    return { backend: name, connectionString: attempt.connectionString, stop: onceSuccessfully(attempt.stop) };
  }
  throw new Error(`leakproof: startPostgres() has no backend that it can use.${missing.join('')}`);
}

export async function startPostgres(given: unknown = {}): Promise<Started> {
  const names = BACKENDS.map(({ name }) => name);
  const options = parseOptions(given, names);
  return tracked(() => startFirstPossible(options));
}
