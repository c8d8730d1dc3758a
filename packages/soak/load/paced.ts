import { setMaxListeners } from 'node:events';
import { sleep } from '../../../src/host/built-ins/unmocked.js';

const TICK_MS = 10;
export const REQUEST_LIMIT_SECONDS = 10;
/** Calls that are under way at a stop get this long, since aborting them would be a load of its own kind. */
export const FINISHING_MS = 1000;

/**
 * Calls `send` at a rate, `together` calls at a time, with at most `most` under way. Returns what stops it and aborts the
 * calls' signal.
 */
export function startPaced(
  { rate, most, together = 1 }: { rate: number; most: number; together?: number },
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
    // The first wave goes when its first call is due.
    let earned = together - 1;
    for (let last = process.uptime(); !stopping.signal.aborted;) {
      await sleep(TICK_MS);
      const now = process.uptime();
      earned += (now - last) * rate;
      const due = Math.floor(earned / together) * together;
      earned -= due;
      // A server that stalls is not owed more than a second of load.
      owed = Math.min(owed + due, Math.ceil(rate));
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
