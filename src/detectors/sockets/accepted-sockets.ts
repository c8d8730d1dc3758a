// In a test, a server answers for the sockets that it has accepted. Under load they are what piles up.
import type { Socket } from 'node:net';
import type { Resource } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';

export default {
  name: 'accepted sockets',
  kind: 'socket',
  only: 'servers',
  install(watch) {
    watch.onChannel<{ socket: Socket }>('net.server.socket', ({ socket }) => {
      const resource: Resource = {
        kind: 'socket',
        status: () => (socket.destroyed ? 'closed' : socket.readableEnded ? 'idle' : 'dormant'),
        describe: () => ({
          description: 'accepted socket, left open after the client has gone',
          fix: "Call socket.end() when it emits 'end'.",
        }),
      };
      watch.open(resource, Stack.UNKNOWN);
    });
  },
} satisfies Detector;
