import type { Socket } from 'node:dgram';
import { formatAddress } from '../../core/units.js';
import { symbolField } from '../../host/built-ins/private-fields.js';
import type { Detector } from '../toolkit/detector.js';
import { mute } from '../toolkit/quietly.js';

interface UdpState {
  handle: { hasRef(): boolean } | null;
  receiving: boolean;
}

const stateOf = (socket: Socket): UdpState => symbolField(socket, 'state symbol') as UdpState;

export default {
  name: 'UDP',
  kind: 'socket',
  install(watch) {
    watch.onChannel<{ socket: Socket }>('udp.socket', ({ socket }) => {
      watch.open({
        kind: 'socket',
        status() {
          const { handle, receiving } = stateOf(socket);
          if (!handle) return 'closed';
          // Until it is bound it has no descriptor, and holds nothing open.
          return receiving && handle.hasRef() ? 'idle' : 'dormant';
        },
        isUnreferenced: () => stateOf(socket).receiving && stateOf(socket).handle?.hasRef() === false,
        describe() {
          if (!stateOf(socket).receiving) return { description: 'UDP socket, not bound', fix: 'Call socket.close().' };
          const { address, port } = socket.address();
          return { description: `UDP socket on ${formatAddress(address, port)}`, fix: 'Call socket.close().' };
        },
        release() {
          mute(socket);
          socket.close();
        },
        unref: () => socket.unref(),
      });
    });
  },
} satisfies Detector;
