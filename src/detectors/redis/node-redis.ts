import type { Description, Status } from '../../core/resource.js';
import type { Detector } from '../toolkit/detector.js';
import { never } from '../toolkit/quietly.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import { isMadeIn, RedisClients } from './clients.js';
import type { Closable, NodeRedis, QuietCloser } from './node-redis-driver.js';
import { watchQueues, type Activity, type QueueModule, type QueueOwner } from './node-redis-queues.js';
import { RedisSession, type Commands } from './session.js';
import * as driver from './node-redis-driver.js';

interface Followed extends Activity {
  /** Set for a pool, a cluster or a sentinel. */
  group?: Description | undefined;
}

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

const commandsOf = (client: NodeRedis, closer: QuietCloser): Commands => ({
  database: () => client.options?.database ?? 0,
  unsubscribeMethod: (type) => driver.UNSUBSCRIBE_METHODS[type],
  connectAside: () => driver.connectAside(client, closer),
});

class NodeRedisClients {
  readonly closer = new driver.QuietCloser();
  readonly #followed = new WeakMap<Closable, Followed>();
  readonly #clients: RedisClients<Closable>;
  readonly #queueOwners = new WeakMap<Closable, QueueOwner>();
  /** A client makes its queue in its constructor. */
  #awaitingQueue: WeakRef<Closable> | undefined;

  constructor(private readonly watch: Watch) {
    this.#clients = new RedisClients(watch, {
      status: (client) => statusOf(client, this.#followedOf(client)),
      isConnected: (client) => client.isReady === true,
      describe: (client) => this.#followedOf(client).group ?? describeClient(client as NodeRedis),
      closeQuietly: (client) => this.closer.close(client),
      isPart: (client, made) => !this.#followedOf(client).group && isMadeIn(driver.GROUP_FILES, made),
    });
  }

  clientMade(client: NodeRedis): void {
    this.#clients.opened(client);
    const session = new RedisSession(this.watch, this.#clients, client, commandsOf(client, this.closer));
    this.#queueOwners.set(client, { client, activity: this.#followedOf(client), session });
    this.#awaitingQueue = new WeakRef(client);
  }

  groupMade(group: Closable, noun: string): void {
    const fix = `Call await ${noun}.${group.destroy ? 'close' : 'quit'}().`;
    this.#followedOf(group).group = { description: `redis ${noun}, never closed`, fix };
    this.#clients.opened(group);
  }

  takeQueueMaker(): QueueOwner | undefined {
    const client = this.#awaitingQueue?.deref();
    this.#awaitingQueue = undefined;
    return client && this.#queueOwners.get(client);
  }

  watchLife(prototype: object): void {
    const { watch } = this;
    watch.answerFor(driver.PACKAGE);
    const after = (method: string, note: (activity: Activity, client: Closable) => void): void => {
      if (!(method in prototype)) return;
      watch.after<Closable>(prototype, method, (self) => {
        const client = driver.constructedOf(self);
        if (this.#isFollowedInUse(client)) note(this.#followedOf(client), client);
      });
    };
    after('connect', (activity, client) => {
      activity.hasConnected = true;
      this.#clients.connecting(client);
    });
    // A connect() that is still retrying rejects once its client is closed, by when another file may be running.
    watch.around<Closable>(prototype, 'connect', (proceed, client) =>
      (proceed() as Promise<unknown>).catch((error: unknown) => {
        if (this.closer.hasClosed(client)) return never();
        throw error;
      }),
    );
    after('ref', (activity) => (activity.holdsProcess = true));
    after('unref', (activity) => (activity.holdsProcess = false));
  }

  /** One that was made before the entry is seen from its connect(). Its commands are seen only if its making was. */
  #isFollowedInUse(client: Closable): boolean {
    const isKnown = this.#followed.has(client);
    if (!isKnown && !driver.isClientClass(client)) return false;
    return this.#clients.adopt(client) !== undefined || isKnown;
  }

  #followedOf(client: Closable): Followed {
    const followed = this.#followed.get(client) ?? { hasConnected: false, holdsProcess: true, pendingCommands: 0 };
    this.#followed.set(client, followed);
    return followed;
  }
}

export default {
  name: 'redis',
  kind: 'client',
  install(watch) {
    const clients = new NodeRedisClients(watch);
    const takeMaker = (): QueueOwner | undefined => clients.takeQueueMaker();
    watch.onModule<QueueModule>(driver.QUEUE_FILE, (exports) => watchQueues(watch, exports, clients.closer, takeMaker));
    watch.onEmitterClass<NodeRedis>({
      matches: driver.isClientClass,
      instrument: oncePerDefiner('extendPubSubListeners', (prototype) => clients.watchLife(prototype)),
      constructed: (client) => clients.clientMade(client),
    });
    for (const { noun, method } of driver.GROUPS) {
      watch.onEmitterClass<Closable>({
        matches: (prototype) => driver.isGroupClass(prototype, method),
        instrument: oncePerDefiner(method, (prototype) => clients.watchLife(prototype)),
        constructed: (group) => clients.groupMade(group, noun),
      });
    }
  },
} satisfies Detector;
