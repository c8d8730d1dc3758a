// Client sockets: TCP, TLS and Unix, and the HTTP/2 sessions and WebSockets on top of them.
import net from 'node:net';
import { formatAddress } from '../../core/units.js';
import { followUps } from '../../host/async/follow-ups.js';
import { sharedIo } from '../../host/async/shared-io.js';
import { ClientSocket, OuterSockets } from '../toolkit/client-socket.js';
import type { Detector } from '../toolkit/detector.js';
import { watchForUnknownDrivers } from './unknown-drivers.js';

function targetOf(args: unknown[]): string {
  const [first, second] = Array.isArray(args[0]) ? (args[0] as unknown[]) : args;
  const options = (typeof first === 'object' ? first : undefined) as
    { host?: string; port?: number; path?: string } | undefined;
  if (options) return options.path ?? formatAddress(options.host, options.port);
  return Number.isNaN(Number(first))
    ? String(first)
    : formatAddress(typeof second === 'string' ? second : undefined, Number(first));
}

export default {
  name: 'sockets',
  kind: 'socket',
  install(watch) {
    const checkDriver = watchForUnknownDrivers(watch);
    const clientSockets = new WeakSet<net.Socket>();
    const outerSockets = watch.shared(OuterSockets).byInner;

    watch.after<net.Socket>(net.Socket.prototype, 'connect', (socket, args) => {
      clientSockets.add(socket);
      const origin = watch.capture();
      const target = targetOf(args);
      if (watch.open(new ClientSocket(watch, socket, target, origin), origin)) checkDriver(target, origin);
    });

    // Every write passes here, and one that comes before the connection passes again after it.
    watch.before<net.Socket & { _parent?: net.Socket | null }>(net.Socket.prototype, '_writeGeneric', (socket) => {
      if (socket.connecting) return;
      const inner = socket._parent;
      if (inner && clientSockets.has(inner)) outerSockets.set(inner, socket);
      if (!clientSockets.has(inner ?? socket)) return;
      sharedIo.noteWrite(socket);
      followUps.current?.noteWrite(socket);
    });
  },
} satisfies Detector;
