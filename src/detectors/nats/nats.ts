// `nats` 2 and its successor, `@nats-io/transport-node`, share their insides. The protocol handler is what is watched,
// since it exists from the first attempt to connect.
import { Socket } from 'node:net';
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { State } from '../toolkit/connection-state.js';
import type { Detector } from '../toolkit/detector.js';
import { destroyQuietly, never } from '../toolkit/quietly.js';
import { isCalledByUser, isTestsOn, stateOn } from '../toolkit/subscriptions.js';
import type { Watch } from '../toolkit/watch.js';

const PROTOCOL_MODULE = /\/(nats\/lib\/nats-base-client|@nats-io\/nats-core\/lib)\/protocol\.js$/;
const CONNECTION_MODULE = /\/(nats\/lib\/nats-base-client|@nats-io\/nats-core\/lib)\/nats\.js$/;
const PACKAGES = ['nats', '@nats-io/nats-core', '@nats-io/transport-node', '@nats-io/jetstream'];

interface NatsSubscription {
  getID(): number;
  getSubject(): string;
  getMax(): number | undefined;
  isDraining(): boolean;
  unsubscribe(): void;
}

interface Protocol {
  connected: boolean;
  connectedOnce: boolean;
  connectPromise: unknown;
  pongs: unknown[];
  server?: { listen: string };
  transport?: { socket?: unknown };
  muxSubscriptions: { reqs: Map<string, { timer?: { cancel?(): void } }> };
  subscriptions: { subs: Map<number, NatsSubscription> };
  listeners: unknown[];
  closed: unknown;
  isClosed(): boolean;
  close(): Promise<void>;
}

interface NatsConnection {
  protocol: Protocol;
  isDraining(): boolean;
}

type ProtocolModule = Record<'ProtocolHandler' | 'SubscriptionImpl', { prototype: object }>;

const isClosing = (connection: NatsConnection): boolean => connection.isDraining() || connection.protocol.isClosed();

const hasFailedToConnect = (protocol: Protocol): boolean => !protocol.connectedOnce && protocol.connectPromise === null;

const isAtWork = (protocol: Protocol): boolean =>
  !protocol.connected || protocol.pongs.length > 0 || protocol.muxSubscriptions.reqs.size > 0;

const addressOf = (protocol: Protocol): string => protocol.server?.listen.replace(/^.*@/, '') ?? 'a server';

/** `isClosed()` stays false after `unsubscribe()` until somebody has read the subscription to its end. */
const isSubscribed = (protocol: Protocol, subscription: NatsSubscription): boolean =>
  protocol.subscriptions.subs.has(subscription.getID()) && !subscription.isDraining();

/** Closing would reject each request, end each iterator and resolve `closed()`, where programs exit or reconnect. */
function abandonListeners(protocol: Protocol): void {
  for (const request of protocol.muxSubscriptions.reqs.values()) request.timer?.cancel?.();
  protocol.muxSubscriptions.reqs.clear();
  protocol.subscriptions.subs.clear();
  protocol.listeners = [];
  protocol.closed = Object.assign(never(), { resolve: () => {} });
}

/** A transport that is still in its handshake ignores `close()`. */
function cutSocket({ transport }: Protocol): void {
  if (transport?.socket instanceof Socket) destroyQuietly(transport.socket);
}

const natsConnection: ClientType<Protocol> = {
  status(protocol) {
    if (protocol.isClosed() || hasFailedToConnect(protocol)) return 'closed';
    return isAtWork(protocol) ? 'busy' : 'idle';
  },
  describe: (protocol) => ({
    description: `NATS connection to ${addressOf(protocol)}, never closed`,
    fix: 'Call await connection.close(), or await connection.drain().',
  }),
  closeQuietly(protocol) {
    abandonListeners(protocol);
    cutSocket(protocol);
    return protocol.close();
  },
};

/** The server answers that nobody listens on this subject. JetStream's commands are requests too. */
function addRequests(watch: Watch, prototype: object): void {
  watch.before(prototype, 'request', (_connection, args) => {
    if (watch.step('a NATS request')) args[0] = '_INBOX.leakproof';
  });
}

export default {
  name: 'nats',
  kind: 'client',
  install(watch) {
    const clients = new Clients(watch, natsConnection);
    const connections = new WeakMap<NatsSubscription, NatsConnection>();
    /** A closing connection ends all its subscriptions, after which it cannot be told which had been ended before. */
    const cancelled = new WeakSet<NatsSubscription>();

    watch.onModule<ProtocolModule>(PROTOCOL_MODULE, ({ ProtocolHandler, SubscriptionImpl }) => {
      for (const method of ['unsubscribe', 'drain']) {
        watch.after<NatsSubscription>(SubscriptionImpl.prototype, method, (subscription) => {
          const connection = connections.get(subscription);
          if (connection && !isClosing(connection)) cancelled.add(subscription);
        });
      }
      watch.around<Protocol>(ProtocolHandler.prototype, 'dialLoop', (proceed, protocol) => {
        const connected = proceed() as Promise<void>;
        clients.connecting(protocol);
        return clients.unlessReleased(protocol, connected);
      });
      watch.answerFor(...PACKAGES);
    });

    watch.onModule<{ NatsConnectionImpl: { prototype: object } }>(CONNECTION_MODULE, ({ NatsConnectionImpl }) => {
      const { prototype } = NatsConnectionImpl;
      watch.addSteps(prototype, addRequests);
      watch.after<NatsConnection, NatsSubscription>(prototype, 'subscribe', (connection, _args, made) => {
        const { protocol } = connection;
        const call = watch.captureCall();
        const lender = clients.entryOf(protocol);
        if (!lender || !isTestsOn(lender, call) || !isCalledByUser(call.origin)) return;
        connections.set(made, connection);
        const subscription: State = {
          kind: 'subscription',
          description: `NATS subscription to "${made.getSubject()}"`,
          fix: 'Call subscription.unsubscribe().',
          // One with a limit ends by itself, with a message that may still be on its way.
          isGivenBack: () =>
            Boolean(made.getMax()) || cancelled.has(made) || (!isClosing(connection) && !isSubscribed(protocol, made)),
        };
        stateOn(watch, lender, () => isClosing(connection)).take(subscription, call);
      });
    });
  },
} satisfies Detector;
