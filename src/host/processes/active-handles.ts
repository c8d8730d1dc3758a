// What Node itself says holds this process. It knows no line.
import type { ChildProcess } from 'node:child_process';
import type { Server, Socket } from 'node:net';
import { formatAddress } from '../../core/units.js';
import { path } from '../built-ins/unspied.js';

const { getActiveResourcesInfo } = process;
const STANDARD_STREAMS = [0, 1, 2];

type Handle = Partial<
  Pick<Socket, 'localPort' | 'remoteAddress' | 'remotePort' | 'pipe'> &
    Pick<Server, 'listening' | 'address'> &
    Pick<ChildProcess, 'spawnfile'> & { server: object }
>;

function describe(handle: Handle): string {
  if (handle.spawnfile) return `child process, ${path.basename(handle.spawnfile)}`;
  const address = handle.listening ? handle.address!() : undefined;
  if (address)
    return `server, listening on ${typeof address === 'string' ? address : formatAddress(address.address, address.port)}`;
  if (handle.server) return `connection that a server has accepted on port ${handle.localPort}`;
  if (handle.remoteAddress) return `socket to ${formatAddress(handle.remoteAddress, handle.remotePort)}`;
  return handle.pipe ? 'pipe' : String(handle.constructor?.name);
}

export function listActiveHandles(): string[] {
  const handles = (process as { _getActiveHandles?(): object[] })._getActiveHandles?.() ?? [];
  // The standard streams are listed even while they hold nothing.
  const isHolding = ({ fd, readableFlowing }: { fd?: number; readableFlowing?: boolean }): boolean =>
    !STANDARD_STREAMS.includes(fd!) || (fd === 0 && readableFlowing === true);
  const timers = getActiveResourcesInfo().filter((type) => type === 'Timeout' || type === 'Immediate');
  return [
    ...handles
      .filter(isHolding)
      .map((handle) => ('fd' in handle && handle.fd === 0 ? 'standard input' : describe(handle))),
    ...timers.map(() => 'timer'),
  ];
}
