import type { Description, Status } from '../../../ledger/entry.js';
import { firstUseOf, noteMade } from '../../toolkit/first-uses.js';
import { never } from '../../toolkit/checkout.js';
import { oncePerDefiner } from '../../toolkit/emitters.js';
import type { Call } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { TrackedClient } from './clients.js';
import * as driver from './node-redis-driver.js';
import type { Closable, NodeRedis } from './node-redis-driver.js';
import { Session, type OnAnswer, type SubscriptionType } from './session.js';

/** What the driver does not tell about a client or a group. */
interface Activity {
  hasConnected: boolean;
  holdsProcess: boolean;
  pendingCommands: number;
}

interface Followed {
  activity: Activity;
  tracked: TrackedClient;
}

interface QueueOwner {
  client: NodeRedis;
  activity: Activity;
  session: Session;
}

const followed = new WeakMap<Closable, Followed>();
const queueOwners = new WeakMap<object, QueueOwner>();
/** A client makes its queue in its constructor. */
let awaitingQueue: WeakRef<Closable> | undefined;
const sessions = new WeakMap<Closable, QueueOwner>();

function statusOf(client: Closable, { hasConnected, holdsProcess, pendingCommands }: Activity): Status {
  if (!hasConnected) return 'dormant';
  if (!client.isOpen) return 'closed';
  if (!holdsProcess) return 'dormant';
  return client.isReady === false || pendingCommands > 0 ? 'busy' : 'idle';
}

function describeClient(client: NodeRedis): Description {
  const address = driver.addressOf(client);
  const [close, abort] = client.destroy ? ['close', 'destroy'] : ['quit', 'disconnect'];
  return client.isReady
    ? { description: `redis client, connected to ${address}, with no ${close}()`, fix: `Call await client.${close}().` }
    : { description: `redis client, still trying to reach ${address}`, fix: `Call client.${abort}().` };
}

function follow(
  watch: Watch,
  client: Closable,
  describe: () => Description,
  madeForGroupIn?: RegExp,
  made?: Call,
): Followed {
  noteMade(client);
  const activity = { hasConnected: false, holdsProcess: true, pendingCommands: 0 };
  const tracked = new TrackedClient(
    watch,
    {
      status: () => statusOf(client, activity),
      isConnected: () => client.isReady === true,
      describe,
      closeQuietly: () => driver.closeQuietly(client),
      ...(madeForGroupIn && { madeForGroupIn }),
    },
    made,
  );
  followed.set(client, { activity, tracked });
  return { activity, tracked };
}

function followClient(watch: Watch, client: NodeRedis): void {
  const { activity, tracked } = follow(watch, client, () => describeClient(client), driver.GROUP_FILES);
  const session = new Session(watch, tracked, {
    database: () => client.options?.database ?? 0,
    discard: () => client.sendCommand(['DISCARD']),
    unsubscribe: (type, channel) => client[driver.UNSUBSCRIBE_METHODS[type]](channel),
    unsubscribeMethod: (type) => driver.UNSUBSCRIBE_METHODS[type],
    connectAside: () => driver.connectAside(client),
  });
  sessions.set(client, { client, activity, session });
  awaitingQueue = new WeakRef(client);
}

/** One that was made before the entry is seen from its connect(). Its commands are seen only if its making was. */
function followedInUse(watch: Watch, client: Closable): Followed | undefined {
  const subject = followed.get(client);
  const firstUse = firstUseOf(client);
  if (firstUse && subject) subject.tracked.adopt(firstUse);
  if (subject || !firstUse || !driver.isClientClass(client)) return subject;
  return follow(watch, client, () => describeClient(client as NodeRedis), driver.GROUP_FILES, firstUse);
}

function watchLife(watch: Watch, prototype: object): void {
  answerFor(watch, driver.PACKAGE);
  const after = (method: string, note: (subject: Followed) => void): void => {
    if (!(method in prototype)) return;
    watch.after<Closable>(prototype, method, (client) => {
      const subject = followedInUse(watch, driver.constructedOf(client));
      if (subject) note(subject);
    });
  };
  after('connect', ({ activity, tracked }) => {
    activity.hasConnected = true;
    tracked.noteConnect();
  });
  // A connect() that is still retrying rejects once its client is closed, by when another file may be running.
  watch.around<Closable>(prototype, 'connect', (proceed, client) =>
    (proceed() as Promise<unknown>).catch((error: unknown) => {
      if (driver.wasClosedQuietly(client)) return never();
      throw error;
    }),
  );
  after('ref', ({ activity }) => (activity.holdsProcess = true));
  after('unref', ({ activity }) => (activity.holdsProcess = false));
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

function watchQueue(watch: Watch, exports: { default: { prototype: object } }): void {
  const { prototype } = exports.default;
  watch.afterNew<object>(exports, 'default', (queue) => {
    const client = awaitingQueue?.deref();
    const owner = client && sessions.get(client);
    if (owner) queueOwners.set(queue, owner);
    awaitingQueue = undefined;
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
  onSend('unsubscribe', ({ session, client }, args) => () => {
    const type = args[0] as SubscriptionType;
    // A channel lasts until its last listener has gone.
    session.endSubscriptions(type, (channel) => !client.getPubSubListeners(type).has(channel));
  });
  if ('reset' in prototype) watch.after<object>(prototype, 'reset', (queue) => queueOwners.get(queue)?.session.reset());
  // Called for each new connection.
  watch.after<object>(prototype, 'resubscribe', (queue) => queueOwners.get(queue)?.session.endTransaction());
  watch.around(prototype, 'flushAll', (proceed) => (driver.mustLeaveCommandsPending() ? undefined : proceed()));
}

export const nodeRedis: Probe = {
  name: 'redis',
  install(watch) {
    watch.onModule<Parameters<typeof watchQueue>[1]>(driver.QUEUE_FILE, (exports) => watchQueue(watch, exports));
    watch.onEmitterClass<NodeRedis>({
      matches: driver.isClientClass,
      instrument: oncePerDefiner('extendPubSubListeners', (prototype) => watchLife(watch, prototype)),
      constructed: (client) => followClient(watch, client),
    });
    for (const { noun, method } of driver.GROUPS) {
      watch.onEmitterClass<Closable>({
        matches: (prototype) => driver.isGroupClass(prototype, method),
        instrument: oncePerDefiner(method, (prototype) => watchLife(watch, prototype)),
        constructed(group) {
          const fix = `Call await ${noun}.${group.destroy ? 'close' : 'quit'}().`;
          follow(watch, group, () => ({ description: `redis ${noun}, never closed`, fix }));
        },
      });
    }
  },
};
