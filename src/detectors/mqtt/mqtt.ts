import type { Duplex } from 'node:stream';
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { formatAddress } from '../../core/units.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { ConnectionState, State } from '../toolkit/connection-state.js';
import type { Detector } from '../toolkit/detector.js';
import { driverError } from '../toolkit/failing.js';
import { mute } from '../toolkit/quietly.js';
import { isCalledByUser, isTestsOn, stateOn } from '../toolkit/subscriptions.js';
import type { Watch } from '../toolkit/watch.js';

interface MqttClient {
  options: { protocol?: string; hostname?: string; host?: string; port?: number; reconnectPeriod: number };
  stream: Duplex;
  connected: boolean;
  disconnecting: boolean;
  disconnected?: boolean;
  reconnectSuppressed?: boolean;
  connackTimer: NodeJS.Timeout | null;
  /** The packets that wait for the broker's answer. */
  outgoing: object;
  emit: unknown;
  end(force: boolean): void;
}

const willReconnect = (client: MqttClient): boolean =>
  client.options.reconnectPeriod > 0 && !client.disconnecting && !client.disconnected && !client.reconnectSuppressed;

const isAtWork = (client: MqttClient): boolean =>
  !client.connected || client.disconnecting || Object.keys(client.outgoing).length > 0;

/** Ending would fail the packets that wait, and a muted client never clears its time limit for connecting. */
function abandonWork(client: MqttClient): void {
  client.outgoing = {};
  client.connackTimer?.close?.();
}

const mqttClient: ClientType<MqttClient> = {
  status(client) {
    if (client.stream.destroyed) return willReconnect(client) ? 'idle' : 'closed';
    return isAtWork(client) ? 'busy' : 'idle';
  },
  describe({ options, disconnecting, disconnected }) {
    const client = `MQTT client of ${formatAddress(options.hostname ?? options.host, options.port)}`;
    if (!disconnecting && !disconnected) {
      return { description: `${client}, never ended`, fix: 'Call await client.endAsync(), or client.end().' };
    }
    return {
      description: `${client}, still open after end()`,
      fix: 'Call client.end(true): a plain end() leaves the socket open if the client has yet to connect.',
    };
  },
  closeQuietly(client) {
    mute(client);
    abandonWork(client);
    client.end(true);
    // end() does nothing on a client that is stuck in an earlier end().
    client.stream.destroy();
  },
};

/** The `ws` package opens this socket, so it would not be known as a part of the client. */
function hideWebSockets(watch: Watch, client: MqttClient): void {
  if (!client.options.protocol?.startsWith('ws')) return;
  watch.around(client, 'streamBuilder', (proceed) => watch.unowned(proceed));
}

function topicsIn(topics: unknown): string[] {
  if (typeof topics === 'string') return [topics];
  if (Array.isArray(topics)) return topics.map(String);
  return Object.keys(Object(topics) as object).filter((key) => key !== 'resubscribe');
}

/** A `connect` listener subscribes on the client's behalf, during whichever test happens to be running. */
const isInsideListener = ({ frames, innerFrames }: Origin): boolean =>
  frames.slice(innerFrames.length).some((frame) => frame.package === 'mqtt');

const subscriptionTo = (topic: string, isGivenBack: () => boolean): State => ({
  kind: 'subscription',
  key: topic,
  description: `MQTT subscription to "${topic}"`,
  fix: 'Call await client.unsubscribeAsync(topic).',
  isGivenBack,
});

function watchSubscriptions(watch: Watch, prototype: object, clients: Clients<MqttClient>): void {
  const statesByLender = new WeakMap<Entry, ConnectionState>();

  watch.around<MqttClient>(prototype, 'subscribe', (proceed, client, args) => {
    const lender = clients.entryOf(client);
    if (!lender || client.disconnecting) return proceed();
    const state = statesByLender.get(lender) ?? stateOn(watch, lender);
    statesByLender.set(lender, state);
    const call = watch.captureCall();
    const isTests = isTestsOn(lender, call) && isCalledByUser(call.origin, 'mqtt') && !isInsideListener(call.origin);
    let isRefused = false;
    for (const topic of topicsIn(args[0])) {
      const subscription = subscriptionTo(topic, () => isRefused);
      state.takeOnce(subscription, isTests ? call : { ...call, owner: undefined });
    }
    if (!isTests) return proceed();

    const position = typeof args[1] === 'function' ? 1 : 2;
    const callback = args[position] as ((...results: unknown[]) => unknown) | undefined;
    args[position] = (error: unknown, ...results: unknown[]): unknown => {
      isRefused = Boolean(error);
      return callback?.(error, ...results);
    };
    return proceed();
  });

  watch.after<MqttClient>(prototype, 'unsubscribe', (client, [topics]) => {
    const lender = clients.entryOf(client);
    for (const topic of topicsIn(topics)) if (lender) statesByLender.get(lender)?.dropAll('subscription', topic);
  });
}

/** Only a callback can hear of a failure, and the methods that give a promise pass one. */
function addCommands(watch: Watch, prototype: object): void {
  for (const method of ['publish', 'subscribe']) {
    watch.around(prototype, method, (proceed, client, args) => {
      const callback = args.at(-1);
      if (typeof callback !== 'function' || !watch.step(`MQTT ${method}`)) return proceed();
      void nextTick().then(() => callback(driverError('Connection closed')) as unknown);
      return client;
    });
  }
}

export default {
  name: 'mqtt',
  kind: 'client',
  install(watch) {
    const clients = new Clients(watch, mqttClient);
    const seen = new WeakSet<MqttClient>();

    watch.onModule<{ default: { prototype: object } }>(/\/mqtt\/build\/lib\/client\.js$/, (exports) => {
      const { prototype } = exports.default;
      // With `manualConnect`, it is made long before it connects.
      watch.afterNew<MqttClient>(exports, 'default', (client) => clients.made(client));
      watch.around<MqttClient>(prototype, 'connect', (proceed, client) => {
        if (!seen.has(client)) hideWebSockets(watch, client);
        seen.add(client);
        const result = proceed();
        clients.connecting(client);
        return result;
      });
      watchSubscriptions(watch, prototype, clients);
      watch.addSteps(prototype, addCommands);
      watch.answerFor('mqtt');
    });
  },
} satisfies Detector;
