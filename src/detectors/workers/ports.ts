// The ports of MessageChannel and BroadcastChannel.
import type { MessagePort } from 'node:worker_threads';
import type { Detector } from '../toolkit/detector.js';

/** Undefined once the port is closed or transferred. A BroadcastChannel's port has the same native methods. */
const hasRef = (port: MessagePort): boolean | undefined =>
  (port as unknown as { hasRef(): boolean | undefined }).hasRef();

export default {
  name: 'message ports',
  kind: 'port',
  only: 'tests',
  install(watch) {
    watch.onInit<MessagePort>('MESSAGEPORT', (created) => {
      const origin = watch.capture();
      // A port with no listener holds nothing open and says nothing when it closes, so it must stay collectable.
      const reference = new WeakRef(created);
      const isBroadcast = (): boolean =>
        origin.frames.some(({ site }) => site.getFunctionName() === 'BroadcastChannel');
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
            if (isBroadcast()) return { description: 'BroadcastChannel', fix: 'Call channel.close().' };
            const port = reference.deref();
            const description = port && hasRef(port) ? 'message port with a listener' : 'message port';
            return { description, fix: 'Call port.close().', form: 'message channel' };
          },
          unref: () => reference.deref()?.unref(),
        },
        origin,
      );
    });
  },
} satisfies Detector;
