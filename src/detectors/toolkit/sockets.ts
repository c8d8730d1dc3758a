import type { Server, Socket } from 'node:net';
import type { Status } from '../../core/resource.js';
import { formatAddress } from '../../core/units.js';
import { holdsProcess } from '../../host/built-ins/private-fields.js';
import type { Watch } from './watch.js';

export function socketStatus(socket: Socket, { ledger }: Watch): Status {
  if (socket.destroyed) return 'closed';
  if (!holdsProcess(socket)) return 'dormant';
  const isAtWork =
    socket.connecting || socket.writableEnded || socket.writableLength > 0 || ledger.sharedIo.isAwaitingReply(socket);
  return isAtWork ? 'busy' : 'idle';
}

export function listeningAddressOf(server: Server): string {
  const address = server.address();
  return typeof address === 'string' ? address : formatAddress(address?.address, address?.port);
}
