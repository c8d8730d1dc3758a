// Watches the requests of a child process. It throws nothing into the server, and does not hold it open.
import type { Entry } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { sleepLightly } from '../../host/built-ins/unmocked.js';
import type { Invitation } from '../../detectors/children/protocol.js';
import type { Engine } from '../engine.js';
import { isBorrowed, Leftovers } from './leftovers.js';
import { Parent } from './parent.js';
import { followRequests, Request } from './requests.js';

const LONGEST_PAUSE_MS = 25;

export function startAgent(engine: Engine, log: number, { waits }: Invitation): void {
  const { ledger, detectors } = engine;
  engine.watchTests(globalThis);
  const watch = detectors.createWatch({ name: 'requests', kind: 'checkout' });
  const parent = new Parent(log);
  const leftovers = new Leftovers(parent, waits);
  /** Opened after their request had ended. They are looked at once they are whole. */
  const late: [Entry, Request][] = [];
  /** Undefined while nothing is polled. */
  let pauseMs: number | undefined;

  function review(ms: number): void {
    watch.attempt(() => {
      for (const [entry, request] of late.splice(0)) take([entry], request);
      leftovers.review(ms);
    }, undefined);
    parent.tellDisabled(detectors.disabled);
  }

  function take(entries: Entry[], request: Request): void {
    leftovers.consider(entries, request);
    ledger.forget(entries);
  }

  async function poll(): Promise<void> {
    while (!watch.isDisabled && (late.length > 0 || leftovers.needsReview)) {
      const ms = pauseMs!;
      pauseMs = Math.min(LONGEST_PAUSE_MS, ms * 2);
      await sleepLightly(ms);
      review(ms);
    }
    pauseMs = undefined;
  }

  function hurry(): void {
    const isPolling = pauseMs !== undefined;
    pauseMs = 1;
    if (!isPolling) context.unowned(poll).catch((error: unknown) => watch.disable(error));
  }

  followRequests(watch, (request) => {
    take([...request.entries], request);
    review(0);
    hurry();
  });
  ledger.onLate = watch.guard((entry) => {
    const request = entry.owner.test;
    if (!(request instanceof Request)) return;
    // At once, since its sender may have the response by now.
    if (isBorrowed(entry)) parent.suspect(entry, request.arrival);
    late.push([entry, request]);
    hurry();
  });
  // What a server closes as it shuts down is no leak.
  process.once(
    'exit',
    watch.guard(() => review(0)),
  );
}
