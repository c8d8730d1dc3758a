// Watches the requests of a child process, and writes what they leave to a log that the tests' processes read.
import { context } from '../../host/async/context.js';
import { writeSync } from '../../host/built-ins/unmocked.js';
import type { Invitation, Message } from '../../detectors/children/protocol.js';
import type { Engine } from '../engine.js';
import { Leftovers } from './leftovers.js';
import { followRequests } from './requests.js';

/** `log` is a descriptor. It stays open, so that a server that has run out of them can still say why. */
export function startAgent(engine: Engine, log: number, { waits }: Invitation): void {
  const { ledger, detectors } = engine;
  engine.watchTests(globalThis);
  const watch = detectors.createWatch({ name: 'child requests', kind: 'checkout' });
  const send = watch.guard((message: Message) => writeSync(log, `${JSON.stringify(message)}\n`));
  const leftovers = new Leftovers(ledger, waits, send);
  let disabledTold = 0;

  followRequests(watch, (request) => {
    context.unowned(() => leftovers.endRequest(request));
    for (const disabled of detectors.disabled.slice(disabledTold)) send({ type: 'disabled', ...disabled });
    disabledTold = detectors.disabled.length;
  });
  // What a server closes as it shuts down is no leak.
  process.once(
    'exit',
    watch.guard(() => leftovers.review(0)),
  );
}
