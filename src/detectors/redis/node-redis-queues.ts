// Every command of a client goes through its queue, which tells the client's session.
import type { Description } from '../../core/resource.js';
import type { Watch } from '../toolkit/watch.js';
import type { NodeRedis, QuietCloser } from './node-redis-driver.js';
import type { OnAnswer, RedisSession, SubscriptionType } from './session.js';
import { addQueuedCommands } from './steps.js';

/** What the driver does not tell about a client or a group. */
export interface Activity {
  hasConnected: boolean;
  holdsProcess: boolean;
  pendingCommands: number;
  /** Set for a pool, a cluster or a sentinel. */
  group?: Description;
}

export interface QueueOwner {
  activity: Activity;
  session: RedisSession<NodeRedis>;
}

export interface QueueModule {
  default: { prototype: object };
}

/** Returns a promise that stands in for the result, so that an unhandled rejection stays one. */
function whenAnswered(watch: Watch, activity: Activity, result: unknown, onAnswer: OnAnswer | undefined): unknown {
  const answer = (reply?: unknown): void => {
    activity.pendingCommands -= 1;
    if (onAnswer) watch.attempt(() => onAnswer(reply), undefined);
  };
  activity.pendingCommands += 1;
  // There is no promise when a listener came or went and the server need not be told.
  if (result === undefined) return answer(null);
  return (result as Promise<unknown>).then(
    (reply) => {
      answer(reply ?? null);
      return reply;
    },
    (error: unknown) => {
      answer();
      throw error;
    },
  );
}

/** `takeMaker` gives the client whose constructor is making a queue. */
export function watchQueues(
  watch: Watch,
  exports: QueueModule,
  closer: QuietCloser,
  takeMaker: () => QueueOwner | undefined,
): void {
  const { prototype } = exports.default;
  const queueOwners = new WeakMap<object, QueueOwner>();
  watch.afterNew<object>(exports, 'default', (queue) => {
    const owner = takeMaker();
    if (owner) queueOwners.set(queue, owner);
  });

  const onSend = (method: string, note: (owner: QueueOwner, args: unknown[]) => OnAnswer | undefined): void =>
    watch.around<object>(prototype, method, (proceed, queue, args) => {
      const owner = queueOwners.get(queue);
      return owner ? whenAnswered(watch, owner.activity, proceed(), note(owner, args)) : proceed();
    });
  onSend('addCommand', ({ session }, [command]) => {
    const [name, ...args] = command as unknown[];
    return session.noteCommand(String(name).toUpperCase(), args);
  });
  onSend('subscribe', ({ session }, [type, channels]) =>
    session.noteSubscribe(type as SubscriptionType, [channels].flat()),
  );
  onSend('unsubscribe', ({ session }, args) => () => {
    const type = args[0] as SubscriptionType;
    // A channel lasts until its last listener has gone.
    session.endSubscriptions(type, (channel) => !session.client.getPubSubListeners(type).has(channel));
  });
  if ('reset' in prototype) watch.after<object>(prototype, 'reset', (queue) => queueOwners.get(queue)?.session.reset());
  // Called for each new connection.
  watch.after<object>(prototype, 'resubscribe', (queue) => queueOwners.get(queue)?.session.endTransaction());
  watch.around(prototype, 'flushAll', (proceed) => (closer.mustLeaveCommandsPending ? undefined : proceed()));
  watch.addSteps(prototype, addQueuedCommands);
}
