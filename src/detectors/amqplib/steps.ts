// The broker answers a command that fails by closing its channel. So only those on a channel of the run's own can fail.
import type { Watch } from '../toolkit/watch.js';

/** The protocol's numbers for its methods. */
const [CHANNEL_OPEN, QUEUE_DECLARE, BASIC_CANCEL] = [0x14_000a, 0x32_000a, 0x3c_001e];
const NO_SUCH_QUEUE = { queue: 'amq.leakproof', passive: true };

export function addCommands(watch: Watch, prototype: object): void {
  watch.before<object>(prototype, '_rpc', (channel, args) => {
    const [run, method] = [watch.stepRun, args[0]];
    if (method === CHANNEL_OPEN) run?.taken.add(channel);
    else if (method !== BASIC_CANCEL && run?.taken.has(channel) && watch.step('an AMQP command'))
      args.splice(0, 2, QUEUE_DECLARE, NO_SUCH_QUEUE);
  });
}
