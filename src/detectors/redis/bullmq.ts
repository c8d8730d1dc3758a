// BullMQ's queues, workers and listeners. The clients and timers that each makes for itself are its parts.
import type { Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import { BullmqClients, type OwnClient } from './clients.js';

interface Instance {
  name?: string;
  closing?: Promise<void>;
  emit: unknown;
  close(force: boolean): Promise<void>;
}

const CLASSES = [
  { name: 'Queue', variable: 'queue', method: 'obliterate' },
  { name: 'Worker', variable: 'worker', method: 'getNextJob' },
  { name: 'QueueEvents', variable: 'queueEvents', method: 'consumeEvents' },
  { name: 'QueueEventsProducer', variable: 'producer', method: 'publishEvent' },
  { name: 'FlowProducer', variable: 'flowProducer', method: 'getFlow' },
] as const;

function resourceOf(instance: Instance, { name, variable }: (typeof CLASSES)[number], clients: OwnClient[]): Resource {
  return {
    kind: 'client',
    status() {
      if (instance.closing) return 'closed';
      const statuses = clients.map(({ client, type }) => type.status(client));
      if (statuses.includes('busy')) return 'busy';
      // On a client that it was given, or once disconnected, it holds nothing.
      return statuses.includes('idle') ? 'idle' : 'dormant';
    },
    describe: () => ({
      description: `BullMQ ${name}${instance.name ? ` "${instance.name}"` : ''}, never closed`,
      fix: `Call await ${variable}.close().`,
    }),
    release() {
      mute(instance);
      // Its own close() would wait for these to connect.
      for (const { client, type } of clients) if (!type.isConnected(client)) type.closeQuietly(client);
      // A worker is forced, since its job may never finish.
      return instance.close(true);
    },
  };
}

export default {
  name: 'BullMQ',
  kind: 'client',
  install(watch) {
    for (const type of CLASSES) {
      watch.onEmitterClass<Instance>({
        matches: (prototype) => hasMethods(prototype, type.method, 'waitUntilReady', 'disconnect', 'close'),
        instrument: () => watch.answerFor('bullmq'),
        constructed(instance) {
          const clients: OwnClient[] = [];
          watch.shared(BullmqClients).ofLatest = new WeakRef(clients);
          watch.open(resourceOf(instance, type, clients));
        },
      });
    }
  },
} satisfies Detector;
