import type { Backend } from './backend.js';
import { embeddedBackend } from './embedded-backend.js';
import { parseOptions } from './options.js';
import type { StartedPostgres } from './types.js';
import { urlBackend } from './url-backend.js';

/** In order of preference. */
const BACKENDS: Backend[] = [urlBackend, embeddedBackend];

/** Calls share one attempt, unless it fails: then the next call tries again. */
function onceSuccessfully(work: () => Promise<void>): () => Promise<void> {
  let attempt: Promise<void> | undefined;
  return () =>
    (attempt ??= work().catch((error: unknown) => {
      attempt = undefined;
      throw error;
    }));
}

export async function startPostgres(given: unknown = {}): Promise<Omit<StartedPostgres, typeof Symbol.asyncDispose>> {
  const names = BACKENDS.map(({ name }) => name);
  const options = parseOptions(given, names);
  const candidates = BACKENDS.filter(({ name }) => !options.backend || name === options.backend);

  const missing: string[] = [];
  for (const { name, start } of candidates) {
    const attempt = await start(options);
    if ('needs' in attempt) missing.push(`\n  '${name}' needs ${attempt.needs}`);
    else return { backend: name, connectionString: attempt.connectionString, stop: onceSuccessfully(attempt.stop) };
  }
  throw new Error(`leakproof: startPostgres() has no backend that it can use.${missing.join('')}`);
}
