import type { Plan } from '../plan.js';
import { FINISHING_MS, REQUEST_LIMIT_SECONDS, startPaced } from './paced.js';
import type { Tally } from './tally.js';

/** Never its message, which may hold a URL or a value. */
function causeOf(error: unknown): string {
  const { name, code, cause } = Object(error) as { name?: unknown; code?: unknown; cause?: { code?: unknown } };
  const word = [code, cause?.code, name].find((text) => typeof text === 'string' && /^\w{1,40}$/.test(text));
  return `the workload throwing${word ? ` ${word as string}` : ''}`;
}

export function startWorkload(
  { workload, rate, connections }: Plan,
  tally: Tally,
  nextIndex: () => number,
): () => Promise<void> {
  const call = (stopping: AbortSignal): Promise<void> =>
    new Promise((resolve) => {
      const givingUp = new AbortController();
      const end = (count: () => void): void => {
        if (!givingUp.signal.aborted) count();
        clearTimeout(limit);
        stopping.removeEventListener('abort', hurry);
        resolve();
      };
      const giveUp = (): void => {
        end(() => stopping.aborted || tally.fail('a time-out'));
        givingUp.abort();
      };
      let limit = setTimeout(giveUp, REQUEST_LIMIT_SECONDS * 1000);
      const hurry = (): void => {
        clearTimeout(limit);
        limit = setTimeout(giveUp, FINISHING_MS);
      };
      stopping.addEventListener('abort', hurry);
      (async () => workload!({ index: nextIndex(), signal: givingUp.signal }))().then(
        () => end(() => tally.succeed()),
        (error: unknown) => end(() => tally.fail(causeOf(error))),
      );
    });

  return startPaced({ rate, most: connections }, call);
}
