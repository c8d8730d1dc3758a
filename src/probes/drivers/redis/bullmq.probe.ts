// BullMQ's queues, workers and listeners. The clients and timers that each makes for itself are its parts.
import type { Origin } from '../../../ledger/origin.js';
import type { Resource, Status } from '../../../ledger/entry.js';
import { hasMethods, mute } from '../../toolkit/emitters.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Probe } from '../../toolkit/watch.js';

export interface OwnClient {
  status(): Status;
  isConnected(): boolean;
  /** For good: it does not reconnect, and its pending commands neither resolve nor reject. */
  closeQuietly(): unknown;
}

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

/** An instance makes its clients in its constructor, so they are those of the latest one. */
let clientsOfLatest: WeakRef<OwnClient[]> | undefined;

/** Gives a client that BullMQ is making to the instance that it is for. False for any other client. */
export function joinBullmq(client: OwnClient, origin: Origin): boolean {
  if (!clientsOfLatest || !origin.packages.includes('bullmq')) return false;
  clientsOfLatest.deref()?.push(client);
  return true;
}

function resourceOf(instance: Instance, type: (typeof CLASSES)[number], clients: OwnClient[]): Resource {
  return {
    kind: 'client',
    status() {
      if (instance.closing) return 'closed';
      const statuses = clients.map((client) => client.status());
      if (statuses.includes('busy')) return 'busy';
      // On a client that it was given, or once disconnected, it holds nothing.
      return statuses.includes('idle') ? 'idle' : 'dormant';
    },
    describe: () => ({
      description: `BullMQ ${type.name}${instance.name ? ` "${instance.name}"` : ''}, never closed`,
      fix: `Call await ${type.variable}.close().`,
    }),
    release() {
      mute(instance);
      // Its own close() would wait for these to connect.
      for (const client of clients) if (!client.isConnected()) client.closeQuietly();
      // A worker is forced, since its job may never finish.
      return instance.close(true);
    },
  };
}

export const bullmq: Probe = {
  name: 'BullMQ',
  install(watch) {
    for (const type of CLASSES) {
      watch.onEmitterClass<Instance>({
        matches: (prototype) => hasMethods(prototype, type.method, 'waitUntilReady', 'disconnect', 'close'),
        instrument: () => answerFor(watch, 'bullmq'),
        constructed(instance) {
          const clients: OwnClient[] = [];
          clientsOfLatest = new WeakRef(clients);
          watch.open(resourceOf(instance, type, clients));
        },
      });
    }
  },
};
