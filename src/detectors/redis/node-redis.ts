import type { Description, Status } from '../../core/resource.js';
import type { Detector } from '../toolkit/detector.js';
import { never } from '../toolkit/quietly.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { isMadeIn, RedisClients } from './clients.js';
import type { NodeRedis } from './node-redis-driver.js';
import { watchQueues, type Activity, type QueueModule, type QueueOwner } from './node-redis-queues.js';
import * as driver from './node-redis-driver.js';

function statusOf(client: NodeRedis, { hasConnected, holdsProcess, pendingCommands }: Activity): Status {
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

export default {
  name: 'redis',
  kind: 'client',
  install(watch) {
    const closer = new driver.QuietCloser();
    const activities = new WeakMap<NodeRedis, Activity>();
    const clients = new RedisClients<NodeRedis>(watch, {
      status: (client) => statusOf(client, activityOf(client)),
      isConnected: (client) => client.isReady === true,
      describe: (client) => activityOf(client).group ?? describeClient(client),
      closeQuietly: (client) => closer.close(client),
      isPart: (client, made) => !activityOf(client).group && isMadeIn(driver.GROUP_FILES, made),
      unsubscribeMethods: { CHANNELS: 'unsubscribe', PATTERNS: 'pUnsubscribe', SHARDED: 'sUnsubscribe' },
      database: (client) => client.options?.database ?? 0,
      connectAside: (client) => driver.connectAside(client, closer),
      send: (client, command) => client.sendCommand([command]),
    });
    /** A client makes its queue in its constructor. */
    let awaitingQueue: WeakRef<NodeRedis> | undefined;

    function activityOf(client: NodeRedis): Activity {
      const activity = activities.get(client) ?? { hasConnected: false, holdsProcess: true, pendingCommands: 0 };
      activities.set(client, activity);
      return activity;
    }

    function takeQueueMaker(): QueueOwner | undefined {
      const client = awaitingQueue?.deref();
      awaitingQueue = undefined;
      return client && { activity: activityOf(client), session: clients.sessionOf(client)! };
    }

    function watchLife(prototype: object): void {
      watch.answerFor(driver.PACKAGE);
      const after = (method: string, note: (activity: Activity, client: NodeRedis) => void): void => {
        if (!(method in prototype)) return;
        watch.after<NodeRedis>(prototype, method, (self) => {
          const client = driver.constructedOf(self);
          // One that was made before the entry is seen from its connect(). Its commands are seen only if its making was.
          if (clients.sessionOf(client) || driver.isClientClass(client)) clients.adopt(client);
          if (clients.sessionOf(client)) note(activityOf(client), client);
        });
      };
      after('connect', (activity, client) => {
        activity.hasConnected = true;
        clients.connecting(client);
      });
      // A connect() that is still retrying rejects once its client is closed, by when another file may be running.
      watch.around<NodeRedis>(prototype, 'connect', (proceed, client) =>
        (proceed() as Promise<unknown>).catch((error: unknown) => {
          if (closer.hasClosed(client)) return never();
          throw error;
        }),
      );
      after('ref', (activity) => (activity.holdsProcess = true));
      after('unref', (activity) => (activity.holdsProcess = false));
    }

    watch.onModule<QueueModule>(driver.QUEUE_FILE, (exports) => watchQueues(watch, exports, closer, takeQueueMaker));
    watch.onEmitterClass<NodeRedis>({
      matches: driver.isClientClass,
      instrument: oncePerDefiner('extendPubSubListeners', watchLife),
      constructed(client) {
        clients.opened(client);
        awaitingQueue = new WeakRef(client);
      },
    });
    for (const { noun, method } of driver.GROUPS) {
      watch.onEmitterClass<NodeRedis>({
        matches: (prototype) => driver.isGroupClass(prototype, method),
        instrument: oncePerDefiner(method, watchLife),
        constructed(group) {
          const fix = `Call await ${noun}.${group.destroy ? 'close' : 'quit'}().`;
          activityOf(group).group = { description: `redis ${noun}, never closed`, fix };
          clients.opened(group);
        },
      });
    }
  },
} satisfies Detector;
