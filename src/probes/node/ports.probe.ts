// Workers, and the ports of MessageChannel and BroadcastChannel.
import { MessagePort, type Worker } from 'node:worker_threads';
import { Origin } from '../../ledger/origin.js';
import { symbolField } from '../../ledger/shared-io.js';
import { mute } from '../toolkit/emitters.js';
import type { Probe } from '../toolkit/watch.js';

const handleOf = (worker: Worker) => symbolField(worker, 'kHandle') as { hasRef(): boolean } | null;

/** Undefined once the port is closed or transferred. A BroadcastChannel's port has the same native methods. */
const hasRef = (port: MessagePort): boolean | undefined =>
  (port as unknown as { hasRef(): boolean | undefined }).hasRef();

export const workers: Probe = {
  name: 'workers',
  install(watch) {
    watch.onChannel<{ worker: Worker }>('worker_threads', ({ worker }) => {
      watch.open({
        kind: 'worker',
        status() {
          const handle = handleOf(worker);
          if (handle === null) return 'closed';
          // Whether another thread is about to finish cannot be seen, so it gets the longer wait.
          return handle.hasRef() ? 'busy' : 'dormant';
        },
        describe: () => ({ description: 'worker thread', fix: 'Call await worker.terminate().' }),
        release() {
          mute(worker);
          void worker.terminate();
        },
        unref: () => worker.unref(),
      });
    });
  },
};

export const ports: Probe = {
  name: 'message ports',
  install(watch) {
    watch.onInit<MessagePort>('MESSAGEPORT', (created) => {
      const origin = Origin.capture();
      // A port with no listener holds nothing open and says nothing when it closes, so it must stay collectable.
      const reference = new WeakRef(created);
      watch.open(
        {
          kind: 'port',
          isWeak: true,
          status() {
            const port = reference.deref();
            if (!port) return 'closed';
            return hasRef(port) && !origin.passesThrough('node:internal/worker') ? 'idle' : 'dormant';
          },
          describe() {
            if (origin.frames.some(({ site }) => site.getFunctionName() === 'BroadcastChannel'))
              return { description: 'BroadcastChannel', fix: 'Call channel.close().' };
            const port = reference.deref();
            const description = port && hasRef(port) ? 'message port with a listener' : 'message port';
            return { description, fix: 'Call port.close().' };
          },
          release: () => MessagePort.prototype.close.call(reference.deref()),
          unref: () => reference.deref()?.unref(),
        },
        origin,
      );
    });
  },
};
