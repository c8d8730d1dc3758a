import type { Entry } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import type { State } from '../toolkit/connection-state.js';
import { isCalledByUser, isTestsOn, stateOn } from '../toolkit/subscriptions.js';
import type { Watch } from '../toolkit/watch.js';

type Handler = (message: unknown) => unknown;

interface Channel {
  connection: object;
  consumers: Map<string, Handler>;
}

/** The broker cancels a deleted queue's consumers, but may say so only after a hook has closed their channel. */
interface Fate {
  isDeleted: boolean;
}

/** It is made once for a channel, and all later requests on the channel depend on it. */
const DIRECT_REPLY_QUEUE = 'amq.rabbitmq.reply-to';

/** A channel that is closing or closed has its own `sendMessage`, which throws. */
const isUsable = (channel: Channel): boolean => !Object.hasOwn(channel, 'sendMessage');
const handlersOf = (channel: Channel): Map<string, Handler> => channel.consumers;

function consumer(channel: Channel, tag: string, queue: string, fate: Fate): State {
  const handler = handlersOf(channel).get(tag);
  return {
    kind: 'subscription',
    description: `amqplib consumer of queue "${queue}", never cancelled`,
    fix: 'Call await channel.cancel(consumerTag), or close the channel before the test ends.',
    isGivenBack: () => fate.isDeleted || handlersOf(channel).get(tag) !== handler,
  };
}

export function watchConsumers(watch: Watch, lenderOf: (connection: object) => Entry | undefined): void {
  /** The broker names a consumer later, and its handler is what ties that answer to the call. */
  const requests = new WeakMap<Channel, { handler: unknown; queue: string; call: Call }[]>();
  /** Of the queues that tests consume, by connection and name. */
  const fates = new WeakMap<object, Map<string, Fate>>();

  watch.onModule<{ Channel: { prototype: object } }>(/\/amqplib\/lib\/(channel|callback)_model\.js$/, ({ Channel }) => {
    watch.after<Channel>(Channel.prototype, 'consume', (channel, [queue, handler]) => {
      const request = { handler, queue: String(queue), call: watch.captureCall() };
      requests.set(channel, [...(requests.get(channel) ?? []), request]);
    });

    watch.after<Channel>(Channel.prototype, 'deleteQueue', ({ connection }, [queue]) => {
      const fate = fates.get(connection)?.get(String(queue));
      if (fate) fate.isDeleted = true;
      fates.get(connection)?.delete(String(queue));
    });

    watch.after<Channel>(Channel.prototype, 'registerConsumer', (channel, [tag, handler]) => {
      const pending = requests.get(channel) ?? [];
      const index = pending.findIndex((request) => request.handler === handler);
      if (index === -1) return;
      const { queue, call } = pending.splice(index, 1)[0]!;
      const lender = lenderOf(channel.connection);
      if (queue === DIRECT_REPLY_QUEUE || !lender || !isTestsOn(lender, call) || !isCalledByUser(call.origin)) return;
      const byName = fates.get(channel.connection) ?? new Map<string, Fate>();
      const fate = byName.get(queue) ?? { isDeleted: false };
      fates.set(channel.connection, byName.set(queue, fate));
      stateOn(watch, lender, () => !isUsable(channel)).take(consumer(channel, String(tag), queue, fate), call);
    });
  });
}
