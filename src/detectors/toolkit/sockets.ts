import type { Server, Socket } from 'node:net';
import type { Status } from '../../core/resource.js';
import { formatAddress } from '../../core/units.js';
import { sharedIo } from '../../host/async/shared-io.js';
import { holdsProcess } from '../../host/built-ins/private-fields.js';

export function socketStatus(socket: Socket): Status {
  if (socket.destroyed) return 'closed';
  if (!holdsProcess(socket)) return 'dormant';
  const isAtWork =
    socket.connecting || socket.writableEnded || socket.writableLength > 0 || sharedIo.isAwaitingReply(socket);
  return isAtWork ? 'busy' : 'idle';
}

export function listeningAddressOf(server: Server): string {
  const address = server.address();
  return typeof address === 'string' ? address : formatAddress(address?.address, address?.port);
}
