import { setMaxListeners } from 'node:events';
import { sleep } from '../../../src/unmocked.js';

const TICK_MS = 10;
export const REQUEST_LIMIT_SECONDS = 10;

/** Calls `send` at a rate, with at most `most` calls under way. Returns what stops it and aborts the calls' signal. */
export function startPaced(
  { rate, most }: { rate: number; most: number },
  send: (signal: AbortSignal) => Promise<void>,
): () => Promise<void> {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const underWay = new Set<Promise<void>>();
  let owed = 0;

  function fill(): void {
    for (; owed >= 1 && underWay.size < most && !stopping.signal.aborted; owed -= 1) {
      const call: Promise<void> = send(stopping.signal).then(() => {
        underWay.delete(call);
        fill();
      });
      underWay.add(call);
    }
  }

  async function pace(): Promise<void> {
    for (let last = process.uptime(); !stopping.signal.aborted;) {
      await sleep(TICK_MS);
      const now = process.uptime();
      // A server that stalls is not owed more than a second of load.
      owed = Math.min(owed + (now - last) * rate, Math.max(1, rate));
      last = now;
      fill();
    }
  }

  const pacing = pace();
  return async () => {
    stopping.abort();
    await Promise.all([pacing, ...underWay]);
  };
}
