import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { types } from '../../host/built-ins/unspied.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { Detector } from '../toolkit/detector.js';
import { destroyQuietly, mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import { addCommands } from './steps.js';

interface Connection {
  /** Where a command waits for its reply. */
  dataEvents: unknown;
}

interface MongoClient extends EventEmitter {
  options: { hosts: { toString(): string }[]; srvHost?: string };
  connectionLock?: unknown;
  closeLock?: unknown;
  topology?: { s: { state: string; servers: Map<string, { pool: { checkedOut?: Set<Connection> } }> } };
  close(): Promise<void>;
}

const isOpeningOrClosing = (client: MongoClient): boolean => Boolean(client.connectionLock ?? client.closeLock);

const hasLiveTopology = ({ topology }: MongoClient): boolean => Boolean(topology && topology.s.state !== 'closed');

const connectionsInUse = ({ topology }: MongoClient): Connection[] =>
  [...(topology?.s.servers.values() ?? [])].flatMap(({ pool }) => [...(pool.checkedOut ?? [])]);

/** Closing would reject the commands that wait for a reply. */
function abandonCommands(client: MongoClient): void {
  for (const connection of connectionsInUse(client)) connection.dataEvents = null;
}

const mongoClient = (socketsOf: (hosts: object) => Socket[]): ClientType<MongoClient> => ({
  status(client) {
    if (isOpeningOrClosing(client)) return 'busy';
    if (!hasLiveTopology(client)) return 'closed';
    return connectionsInUse(client).length > 0 ? 'busy' : 'idle';
  },
  describe: ({ options }) => ({
    description: `MongoDB client of ${options.srvHost ?? options.hosts.join(', ')}, never closed`,
    fix: 'Call await client.close().',
  }),
  closeQuietly(client) {
    mute(client);
    abandonCommands(client);
    // close() misses a connection that is still in its handshake.
    return client.close().finally(() => socketsOf(client.options.hosts).forEach(destroyQuietly));
  },
});

export default {
  name: 'mongodb',
  kind: 'client',
  install(watch) {
    /** By the client's list of hosts, which it hands down to each of its connections. */
    const socketsByHosts = new WeakMap<object, Socket[]>();
    const socketsOf = (hosts: object): Socket[] =>
      socketsByHosts.get(hosts)?.filter(({ destroyed }) => !destroyed) ?? [];
    const clients = new Clients(watch, mongoClient(socketsOf));

    watch.onModule<{ MongoClient: { prototype: object } }>(/\/mongodb\/lib\/mongo_client\.js$/, ({ MongoClient }) => {
      // The first operation of a client that is not connected comes here as well.
      watch.around<MongoClient>(MongoClient.prototype, 'connect', (proceed, client) => {
        const connected = proceed();
        // Drivers before version 5 return nothing when they are given a callback.
        if (!types.isPromise(connected)) throw new TypeError('connect() returned no promise');
        clients.using(client);
        return clients.unlessReleased(client, connected);
      });
      watch.answerFor('mongodb');
    });
    watch.onModule<{ Connection: { prototype: object } }>(/\/mongodb\/lib\/cmap\/connection\.js$/, (exports) => {
      watch.addSteps(exports.Connection.prototype, addCommands);
      watch.afterNew(exports, 'Connection', (_connection, args) => {
        const [socket, { hosts }] = args as [Socket, { hosts?: object }];
        if (hosts) socketsByHosts.set(hosts, [...socketsOf(hosts), socket]);
      });
    });
    watch.onEmitterClass<MongoClient>({
      matches: (prototype) => hasMethods(prototype, 'connect', 'db', 'startSession', 'withSession', 'watch'),
      constructed: (client) => clients.made(client),
    });
  },
} satisfies Detector;
