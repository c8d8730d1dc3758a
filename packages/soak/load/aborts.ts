// Requests that the client abandons.
import type { Plan } from '../plan.js';
import { requestTo } from '../readiness.js';
import { messageOf } from './message.js';
import { REQUEST_LIMIT_SECONDS, startPaced } from './paced.js';
import type { Tally } from './tally.js';

/** The others go once their response has begun, in the middle of a download or a stream. */
const ONE_EARLY_IN = 3;

export function startAborts(plan: Plan, rate: number, tally: Tally): () => Promise<void> {
  const { urls, connections } = plan;
  const { method, headers, body } = messageOf(plan);
  /** Per URL, the time to the latest response. */
  const latencies = new Map<URL, number>();
  let sent = 0;

  const send = (signal: AbortSignal): Promise<void> =>
    new Promise((resolve) => {
      const url = urls[sent % urls.length]!;
      const isEarly = Math.floor(sent / urls.length) % ONE_EARLY_IN === 1 && latencies.has(url);
      sent += 1;
      const request = requestTo(url, { method, headers, signal });
      const startedAt = process.uptime();
      let timer: NodeJS.Timeout | undefined;
      const end = (count: () => void): void => {
        if (!request.destroyed) count();
        request.destroy();
      };
      request.on('finish', () => {
        if (request.destroyed) return;
        timer = isEarly
          ? setTimeout(() => end(() => tally.abort(undefined)), latencies.get(url)! / 2)
          : setTimeout(() => end(() => tally.fail('a time-out')), REQUEST_LIMIT_SECONDS * 1000);
      });
      request.on('response', ({ statusCode }) => {
        latencies.set(url, (process.uptime() - startedAt) * 1000);
        end(() => tally.abort(statusCode));
      });
      request.on('error', ({ code }: NodeJS.ErrnoException) => end(() => tally.fail(code ?? 'a lost connection')));
      request.on('close', () => {
        clearTimeout(timer);
        resolve();
      });
      request.end(body);
    });

  return startPaced({ rate, most: connections }, send);
}
