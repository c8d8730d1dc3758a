import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Plan } from '../plan.js';
import { REQUEST_LIMIT_SECONDS } from './paced.js';
import type { Tally } from './tally.js';

type Autocannon = (options: object, done: (error: Error | null) => void) => EventEmitter & { stop(): void };

/** It is stopped by hand. This only has to outlast the longest run. */
const DURATION_SECONDS = 2 * 24 * 60 * 60;
/** It hears of a stop at its next sample. */
const SAMPLE_MS = 100;

export function startCannon(plan: Plan, rate: number, tally: Tally): () => Promise<void> {
  const { urls, method, headers, body } = plan;
  const autocannon = createRequire(import.meta.url)('autocannon') as Autocannon;
  const options = {
    url: urls.map(({ href }) => href),
    method,
    headers,
    body: body === undefined ? undefined : Buffer.from(body),
    overallRate: Math.max(rate, urls.length),
    // Each connection keeps to one URL, so every URL needs as many.
    connections: Math.ceil(plan.connections / urls.length) * urls.length,
    duration: DURATION_SECONDS,
    timeout: REQUEST_LIMIT_SECONDS,
    sampleInt: SAMPLE_MS,
    ignoreCoordinatedOmission: true,
    skipAggregateResult: true,
  };
  let finish!: (error: Error | null) => void;
  const finished = new Promise<Error | null>((resolve) => (finish = resolve));
  const cannon = autocannon(options, finish);
  cannon.on('response', (_client, status: number) => tally.respond(status));
  cannon.on('reqError', ({ code }: NodeJS.ErrnoException) => tally.fail(code ?? 'a time-out'));
  return async () => {
    cannon.stop();
    await finished;
  };
}
